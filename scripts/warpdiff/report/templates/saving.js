// Saves any figure or chart as SVG, or as PNG at 300 dpi.
const PRINT_DPI = 300;
const CSS_DPI = 96;

function download(blob, name) {
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name }).click();
}

const bytesOf = (text) => {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(text);
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let n = 0; n < bytes.length; n++) bytes[n] = letters.charCodeAt(n);
  return bytes;
};

// A figure is an SVG picture already. A chart is drawn anew, at a size that suits a page.
// Away from the page it needs the name and the key that its `meta` asks for.
async function svgOf(element) {
  if (element.src) return bytesOf(element.src.split(",")[1]);
  const { data, layout } = element;
  const text = [layout.meta?.name && short(layout.meta.name, 60), layout.title.text].filter(Boolean).join(": ");
  const alone = { ...layout, title: { ...layout.title, text }, showlegend: layout.showlegend || Boolean(layout.meta?.key) };
  const address = await Plotly.toImage({ data, layout: alone }, { format: "svg", width: Math.max(element.clientWidth, 520), height: Math.max(element.clientHeight, 380) });
  return decodeURIComponent(address.slice(address.indexOf(",") + 1));
}

function crc32(bytes) {
  let sum = -1;
  for (const byte of bytes) {
    sum ^= byte;
    for (let bit = 0; bit < 8; bit++) sum = (sum >>> 1) ^ (0xedb88320 & -(sum & 1));
  }
  return ~sum >>> 0;
}

// A PNG states its resolution in a pHYs chunk, in pixels a metre. It follows the 33 bytes of header.
function withResolution(png) {
  const chunk = new Uint8Array(21);
  const view = new DataView(chunk.buffer);
  view.setUint32(0, 9);
  chunk.set(new TextEncoder().encode("pHYs"), 4);
  for (const place of [8, 12]) view.setUint32(place, Math.round(PRINT_DPI / 0.0254));
  chunk[16] = 1;
  view.setUint32(17, crc32(chunk.subarray(4, 17)));
  return new Blob([png.slice(0, 33), chunk, png.slice(33)], { type: "image/png" });
}

async function pngOf(svg) {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(svg) });
  await image.decode();
  const [width, height] = [image.width, image.height].map((pixels) => Math.round((pixels * PRINT_DPI) / CSS_DPI));
  const canvas = new OffscreenCanvas(width, height);
  canvas.getContext("2d").drawImage(image, 0, 0, width, height);
  return withResolution(await canvas.convertToBlob());
}

for (const button of document.querySelectorAll("button[data-format]")) {
  button.addEventListener("click", async () => {
    const figure = button.closest("figure");
    const svg = new Blob([await svgOf(figure.querySelector("img, .chart"))], { type: "image/svg+xml" });
    const { format } = button.dataset;
    download(format === "svg" ? svg : await pngOf(svg), `${figure.dataset.name}.${format}`);
  });
}
