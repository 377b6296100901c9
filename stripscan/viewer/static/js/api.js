// Requests to the server. Addresses are relative, so that each carries the token in the page's own address.

const UNREACHABLE = "stripscan has been closed. Start it again, and use the page that it opens.";

export async function request(path, options) {
  const response = await fetch(`api/${path}`, options).catch(() => {
    throw new Error(UNREACHABLE);
  });
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({}));
  throw new Error(refusal.error ?? `stripscan failed (${response.status}); its window says more.`);
}

export const getJson = async (path) => (await request(path)).json();

export async function send(method, path, body = {}) {
  const options = { method, headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  return (await request(path, options)).json();
}

export const query = (values) =>
  new URLSearchParams(Object.entries(values).filter(([, value]) => value || value === false));

/** A signal travels as base64 of 32-bit floats, with NaN where it is missing. */
export function unpack(text) {
  if (!text) return null;
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = characters.charCodeAt(index);
  return new Float32Array(bytes.buffer);
}

export function unpackSignals(record) {
  for (const name of Object.keys(record.signals ?? {})) record.signals[name] = unpack(record.signals[name]);
  return record;
}

export async function download(path, name) {
  const href = URL.createObjectURL(await (await request(path)).blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  URL.revokeObjectURL(href);
}
