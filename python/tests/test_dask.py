"""The Dask example, on two worker processes of which one is killed midway."""

import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import psutil
from distributed import Client, LocalCluster
from shapes import colored_terrain, write_ply

from twinframe import Scene

EXAMPLE = Path(__file__).parents[2] / "examples" / "dask_render.py"
HOST = "127.0.0.1"


def listening_addresses():
    family = [psutil.Process(), *psutil.Process().children(recursive=True)]
    sockets = (socket for process in family for socket in process.net_connections())
    return {socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN}


def test_every_picture_arrives_although_a_worker_is_lost(renderer, tmp_path):
    models = [write_ply(tmp_path / f"{n}.ply", *colored_terrain(12, phase=n)) for n in range(24)]
    broken, out = tmp_path / "broken.glb", tmp_path / "out"
    broken.write_bytes(b"glTF")

    with ExitStack() as stack:

        def start(*arguments, **options):
            process = subprocess.Popen([sys.executable, *arguments], cwd=tmp_path, **options)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        # Even with no dashboard, a scheduler and a worker each serve their health over HTTP.
        http = {"dashboard": False, "dashboard_address": f"{HOST}:0"}
        cluster = LocalCluster(
            n_workers=0, host=HOST, dashboard_address=None, scheduler_kwargs=http
        )
        client = stack.enter_context(Client(stack.enter_context(cluster)))
        address = cluster.scheduler_address
        worker = ["-m", "distributed.cli.dask_worker", address, "--host", HOST, "--nthreads=1"]
        worker += ["--no-nanny", "--no-dashboard", f"--dashboard-address={HOST}:0"]
        doomed, _ = (start(*worker, "--name", name) for name in ("doomed", "survivor"))
        client.wait_for_workers(2, timeout=120)
        assert listening_addresses() == {HOST}

        flags = ["--out", out, "--size", "640", "480", "--scheduler", address]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        example = start(EXAMPLE, *models, broken, *flags, **pipes)
        assert example.stdout.readline().startswith("wrote")
        # Frozen first, to be sure of what it takes with it.
        doomed.send_signal(signal.SIGSTOP)
        assert client.processing(workers=["doomed"]).popitem()[1], "it was stopped too late"
        doomed.kill()
        _, complaints = example.communicate(timeout=120)
        assert len(client.nthreads()) == 1

    assert example.returncode == 1
    assert complaints.count(" failed: ") == 1
    assert "broken.glb failed: " in complaints
    assert len(list(out.glob("*.png"))) == len(models)
    for model in models:
        renderer.render(Scene.load(model), size=(640, 480)).save(tmp_path / "alone.png")
        assert (out / f"{model.stem}.png").read_bytes() == (tmp_path / "alone.png").read_bytes()
