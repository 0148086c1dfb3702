// Sends a teacher's files to the server, in pieces and no faster than a connection may.

const PIECE_BYTES = 16384;
const PIECE_MILLISECONDS = 200;
const MOST_BYTES = 32 * 2 ** 20;
// A photograph as the camera took it would take a minute to send, and is sharper than any page shows it.
const LARGE_BYTES = 300000;
const LONGEST_SIDE = 1280;

// Gives each file's `name`, the `content` that is to be sent, and whether that was `shrunk`.
export async function prepare(files) {
  const prepared = [];
  for (const file of files) {
    // A picture that the browser cannot read goes as it is.
    const content = await shrink(file).catch(() => file);
    prepared.push({ name: file.name, content, shrunk: content !== file });
  }
  if (sizeOf(prepared) > MOST_BYTES) throw new Error("These files are over 32 MB together. Choose fewer or smaller ones.");
  return prepared;
}

// `onProgress(share)` is told after each piece.
export async function send(tutor, prepared, onProgress) {
  let sent = 0;
  for (const { name, content } of prepared) {
    // An empty file is sent too, so that it is refused as such.
    for (let start = 0; start < (content.size || 1); start += PIECE_BYTES) {
      const bytes = new Uint8Array(await content.slice(start, start + PIECE_BYTES).arrayBuffer());
      const pause = new Promise((resolve) => setTimeout(resolve, PIECE_MILLISECONDS));
      await tutor.run("upload", { file: name, piece: btoa(String.fromCharCode(...bytes)) });
      await pause;
      sent += bytes.length;
      onProgress(sent / (sizeOf(prepared) || 1));
    }
  }
}

// The page's security policy lets a picture come from such an address, and not from a blob's.
export function addressOf(content) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result);
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(content);
  });
}

const sizeOf = (prepared) => prepared.reduce((sum, { content }) => sum + content.size, 0);

async function shrink(file) {
  if (file.size < LARGE_BYTES || !["image/jpeg", "image/png", "image/webp"].includes(file.type)) return file;
  const picture = await createImageBitmap(file);
  const scale = Math.min(1, LONGEST_SIDE / Math.max(picture.width, picture.height));
  const canvas = new OffscreenCanvas(Math.ceil(picture.width * scale), Math.ceil(picture.height * scale));
  canvas.getContext("2d").drawImage(picture, 0, 0, canvas.width, canvas.height);
  const smaller = await canvas.convertToBlob({ type: file.type, quality: 0.85 });
  return smaller.size < file.size ? smaller : file;
}
