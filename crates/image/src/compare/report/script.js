"use strict";

const byId = (id) => document.getElementById(id);
const { width, height } = byId("heat-map");

// Black through purple and orange to pale yellow, with rising lightness.
const RAMP = [[0, 0, 4], [80, 18, 123], [182, 54, 121], [251, 136, 97], [252, 253, 191]];
const PALETTE = Array.from({ length: 256 }, (_, level) => {
  const position = (level / 256) * (RAMP.length - 1);
  const [low, high] = RAMP.slice(Math.floor(position));
  return [...low.map((value, channel) => value + (high[channel] - value) * (position % 1)), 255];
});

// Each heat map takes a pixel's measures to a level of the palette.
const MODES = {
  flip: { legend: ["0", "1"], level: (difference, flip) => flip },
  difference: { legend: ["0", "32/255 or more"], level: (difference) => Math.min(difference * 8, 255) },
  differing: { legend: ["within", "over"], level: (difference, flip, differs) => (differs ? 255 : 0) },
};

// By a pixel's third measure. A page without causes has only the first two.
const CAUSES = ["", "", ...[...document.querySelectorAll("#cause-counts b")].map((name) => name.textContent)];

function readPixels(url) {
  return new Promise((resolve, reject) => {
    const image = Object.assign(new Image(), { src: url, onerror: reject });
    image.onload = () => {
      const canvas = Object.assign(document.createElement("canvas"), { width, height });
      const context = canvas.getContext("2d", { willReadFrequently: true });
      context.drawImage(image, 0, 0);
      resolve(context.getImageData(0, 0, width, height).data);
    };
  });
}

// A canvas keeps alpha exactly, but colours only where they are opaque.
async function readPicture(image) {
  const pixels = await readPixels(image.src);
  if (!image.dataset.opaque) return pixels;
  const colors = await readPixels(image.dataset.opaque);
  for (let alpha = 3; alpha < colors.length; alpha += 4) colors[alpha] = pixels[alpha];
  return colors;
}

function paint(canvas, colorAt) {
  const image = new ImageData(canvas.width, canvas.height);
  for (let index = 0; index < canvas.width * canvas.height; index++) {
    image.data.set(colorAt(index), 4 * index);
  }
  canvas.getContext("2d").putImageData(image, 0, 0);
}

function pixelAt(pixels, x, y) {
  const start = 4 * (y * width + x);
  const inside = x >= 0 && x < width && y >= 0 && y < height;
  return inside ? pixels.subarray(start, start + 4) : [0, 0, 0, 0];
}

function showHeatMap(measures) {
  const { legend, level } = MODES[document.querySelector("#modes :checked").value];
  paint(byId("heat-map"), (index) =>
    PALETTE[level(measures[4 * index], measures[4 * index + 1], measures[4 * index + 2])]);
  paint(byId("legend"), (index) => PALETTE[index]);
  [byId("legend-low").textContent, byId("legend-high").textContent] = legend;
}

function showPixel({ a, b, measures }, x, y) {
  document.body.style.setProperty("--x", x);
  document.body.style.setProperty("--y", y);
  byId("position").textContent = `${x}, ${y}`;
  for (const [side, pixels] of Object.entries({ a, b })) {
    const cells = byId(`values-${side}`).querySelectorAll("td");
    pixelAt(pixels, x, y).forEach((value, channel) => (cells[channel].textContent = value));
    const loupe = byId(`loupe-${side}`);
    const offset = (step) => step - (loupe.width - 1) / 2;
    paint(loupe, (index) =>
      pixelAt(pixels, x + offset(index % loupe.width), y + offset(Math.floor(index / loupe.width))));
  }
  const [difference, flip, differs] = pixelAt(measures, x, y);
  byId("difference").textContent = `${difference}/255`;
  byId("difference").classList.toggle("differs", differs !== 0);
  byId("flip").textContent = (flip / 255).toFixed(2);
  byId("cause").textContent = CAUSES[differs];
}

function setWipe(percent) {
  byId("wipe").value = percent;
  document.body.style.setProperty("--wipe", `${byId("wipe").value}%`);
}

function followPointer(stage, data) {
  const pixel = (share, count) => Math.max(0, Math.min(Math.floor(share * count), count - 1));
  stage.onpointermove = stage.onpointerdown = (event) => {
    const box = stage.getBoundingClientRect();
    const across = (event.clientX - box.left) / box.width;
    const down = (event.clientY - box.top) / box.height;
    showPixel(data, pixel(across, width), pixel(down, height));
    if (stage.id === "pictures" && event.buttons === 1) setWipe(100 * across);
  };
  const sharpen = () => stage.classList.toggle("enlarged", stage.clientWidth > width);
  new ResizeObserver(sharpen).observe(stage);
}

async function start() {
  byId("wipe").oninput = () => setWipe(byId("wipe").value);
  setWipe(byId("wipe").value);

  const [a, b, measures] = await Promise.all([
    readPicture(byId("picture-a")),
    readPicture(byId("picture-b")),
    readPixels(byId("heat-map").dataset.measures),
  ]);
  const data = { a, b, measures };
  document.querySelectorAll(".stage").forEach((stage) => followPointer(stage, data));
  byId("modes").onchange = () => showHeatMap(measures);
  showHeatMap(measures);
  byId("cause").parentElement.hidden = !byId("cause-counts");
  for (const region of document.querySelectorAll(".region")) {
    region.onpointerenter = region.onfocus = () => showPixel(data, Number(region.dataset.x), Number(region.dataset.y));
  }

  let worst = 0;
  for (let index = 0; index < width * height; index++) {
    if (measures[4 * index] > measures[4 * worst]) worst = index;
  }
  showPixel(data, worst % width, Math.floor(worst / width));
}

const ready = start();
