// Requests to the server. Addresses are relative, so that each carries the token in the page's own address.

const UNREACHABLE = "The viewer's program has stopped. Run `stripscan view` again and open the address that it prints.";

export async function request(path, options) {
  const response = await fetch(`api/${path}`, options).catch(() => {
    throw new Error(UNREACHABLE);
  });
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({}));
  throw new Error(refusal.error ?? `The viewer's program failed (${response.status}); its terminal says more.`);
}

export const getJson = async (path) => (await request(path)).json();

export const query = (values) => new URLSearchParams(Object.entries(values).filter(([, value]) => value));

/** A signal travels as base64 of 32-bit floats, with NaN where it is missing. */
export function unpack(text) {
  if (!text) return null;
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = characters.charCodeAt(index);
  return new Float32Array(bytes.buffer);
}

export async function download(path, name) {
  const href = URL.createObjectURL(await (await request(path)).blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  URL.revokeObjectURL(href);
}
