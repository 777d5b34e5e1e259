"""Renders a picture of each model on a Dask cluster.

    python dask_render.py models/*.glb --out pictures
    python dask_render.py /data/models/*.glb --out /data/pictures --scheduler tcp://HOST:8786

Every worker needs `twinframe`, and must see the models and the folder at the same paths. Dask gives
a lost worker's models to the others, which is safe: a picture has the same bytes on any machine,
and is renamed into place only once it is whole. A second run draws only what is missing.
"""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from pathlib import Path

from distributed import Client, as_completed

import twinframe


def render(model: Path, picture: Path, size: tuple[int, int]) -> None:
    # Dask runs as many tasks as there are cores, so each takes one thread.
    with twinframe.Renderer(backend="cpu", threads=1) as renderer:
        renderer.render(twinframe.Scene.load(model), size=size).save(picture)


def render_all(client: Client, pictures: dict[Path, Path], size: tuple[int, int]) -> bool:
    """Reports each model as it is done, and tells whether all succeeded."""
    models = {
        client.submit(render, model, picture, size, pure=False): model
        for model, picture in pictures.items()
        if not picture.exists()
    }
    succeeded = True
    for future in as_completed(list(models)):
        # Once a future is let go, Dask does not redo it if its worker is lost.
        model = models.pop(future)
        try:
            future.result()
            print(f"wrote {pictures[model]}", flush=True)
        except Exception as error:
            succeeded = False
            print(f"{model} failed: {error}", file=sys.stderr)
        future.release()
    return succeeded


def main() -> int:
    parser = argparse.ArgumentParser(description="Renders a picture of each model with Dask.")
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--out", type=Path, required=True, help="the folder for NAME.png")
    parser.add_argument("--size", type=int, nargs=2, default=(512, 512), metavar=("W", "H"))
    parser.add_argument(
        "--scheduler", help="its address; by default, workers start on this machine"
    )
    arguments = parser.parse_args()

    folder = arguments.out.absolute()
    pictures = {model.absolute(): folder / f"{model.stem}.png" for model in arguments.models}
    for picture, count in Counter(pictures.values()).items():
        if count > 1:
            parser.error(f"{count} models would share {picture}")
    folder.mkdir(parents=True, exist_ok=True)

    local = {"host": "127.0.0.1", "dashboard_address": None}
    with Client(arguments.scheduler) if arguments.scheduler else Client(**local) as client:
        return 0 if render_all(client, pictures, tuple(arguments.size)) else 1


if __name__ == "__main__":
    sys.exit(main())
