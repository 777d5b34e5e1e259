"""Threads, forks and signals. A hang ends in a timeout."""

import gc
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from shapes import colored_terrain, placed, square, terrain, write_ply

from twinframe import Camera, Renderer, Scene

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def in_a_child(work):
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=lambda: sender.send(work()))
    child.start()
    sender.close()
    try:
        assert receiver.poll(60), "the child hangs"
        return receiver.recv()
    finally:
        child.kill()
        child.join()


def runs_python_meanwhile(call):
    """With no switching on a timer, the other thread runs only if `call` lets go of the GIL."""
    is_due, ran = threading.Event(), []
    thread = threading.Thread(target=lambda: ran.append(is_due.wait()))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        thread.start()
        is_due.set()
        call()
        return bool(ran)
    finally:
        sys.setswitchinterval(interval)
        thread.join()


def test_rendering_and_loading_release_the_gil(tmp_path):
    assert not runs_python_meanwhile(lambda: sum(range(3_000_000)))
    scene, renderer = Scene.builtin(), Renderer("cpu", threads=1)
    contents = write_ply(tmp_path / "hills.ply", *colored_terrain(150)).read_bytes()
    assert runs_python_meanwhile(lambda: Scene.load(contents))

    # No pause of this thread is as long as half of the other's frame.
    with ThreadPoolExecutor(1) as pool:
        times = [time.perf_counter()]
        frame = pool.submit(renderer.render, scene, size=(3000, 3000), sun=(1, 2, 1))
        while not frame.done():
            time.sleep(0.001)
            times.append(time.perf_counter())
    assert np.diff(times).max() < (times[-1] - times[0]) / 2


def test_threads_share_a_renderer_and_a_scene(renderer):
    vertices, faces = terrain(100)
    scene = Scene.from_arrays(vertices, faces)

    def work(step):
        scene.set_vertices("mesh", vertices)
        scene.set_pose("mesh", np.eye(4))
        camera = Camera.look_at((step % 4, 2, 3), (0, 0, 0))
        return renderer.render(scene, camera, (48, 32))["color"], scene.info()["triangles"]

    expected = [work(step)[0] for step in range(4)]
    with ThreadPoolExecutor(6) as pool:
        for step, (color, triangles) in enumerate(pool.map(work, range(48))):
            assert_array_equal(color, expected[step % 4])
            assert triangles == len(faces)


@pytest.mark.parametrize("backend", ["cpu", "trace"])
def test_children_go_on_with_what_their_parent_has_used(backend, tmp_path):
    path = write_ply(tmp_path / "hills.ply", *colored_terrain(100))
    scene, renderer, spare = Scene.load(path), Renderer(backend), [Renderer(backend)]

    def work():
        scene.set_vertices(1, scene.vertices(1))
        both = Scene.load(path)
        both.add(scene, "upper", placed(0, 1, 0))
        return renderer.render(both, None, (64, 48), samples=1, env="#ffeedd")._repr_png_()

    def child():
        spare.clear()
        gc.collect()
        return work(), in_a_child(work)

    expected = work()
    assert in_a_child(child) == (expected, expected)
    assert work() == expected


def test_a_fork_in_the_middle_of_another_threads_work(renderer):
    vertices, faces = terrain(100)
    scene, is_over = Scene.from_arrays(vertices, faces), threading.Event()

    def work():
        scene.set_vertices("mesh", vertices)
        return renderer.render(scene, size=(64, 48))["color"]

    def keep_working():
        while not is_over.is_set():
            work()

    expected = work()
    with ThreadPoolExecutor(1) as pool:
        busy = pool.submit(keep_working)
        try:
            for _ in range(12):
                assert_array_equal(in_a_child(work), expected)
        finally:
            is_over.set()
    busy.result()


def test_a_long_trace_lets_a_fork_by_and_stops_at_ctrl_c():
    scene, renderer, forked = Scene.builtin(), Renderer("trace", threads=1), []

    def fork_and_interrupt():
        try:
            forked.append(in_a_child(lambda: list(renderer.render(square(), size=(4, 4)))))
        finally:
            os.kill(os.getpid(), signal.SIGINT)

    # A shell ignores the signal for what it starts in the background.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, fork_and_interrupt)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        renderer.render(scene, size=(256, 256), samples=1_000_000)
    timer.join()
    signal.signal(signal.SIGINT, before)
    assert forked == [["color"]]
    assert renderer.render(square(), size=(4, 4))["color"].shape == (4, 4, 4)


VULKAN = """
import os, sys, twinframe
scene = twinframe.Scene.builtin()
try:
    renderer = twinframe.Renderer("vulkan")
except RuntimeError:
    sys.exit("no Vulkan")
first = renderer.render(scene, size=(32, 32), passes="id")["id"]
if os.fork() == 0:
    try:
        renderer.render(scene)
    except RuntimeError as error:
        print(error)
    del renderer
    print(twinframe.Renderer().backend, flush=True)
    os._exit(0)
os.wait()
print(first.any() and (renderer.render(scene, size=(32, 32), passes="id")["id"] == first).all())
"""


def test_vulkan_is_refused_in_a_child_and_goes_on_in_its_parent():
    done = subprocess.run(
        [sys.executable, "-c", VULKAN], capture_output=True, text=True, timeout=120
    )
    if "no Vulkan" in done.stderr and "CI" not in os.environ:
        pytest.skip("there is no Vulkan driver")
    refusal, *rest = done.stdout.splitlines()
    assert refusal.startswith("Vulkan does not work in a process forked")
    assert rest == ["cpu", "True"]
    assert "so the CPU draws" in done.stderr
