// Text on its way to the wire.

// bytes gives one character for each byte of the UTF-8, which is what btoa and HTTP headers take.
export const bytes = (text) => Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join("");

export const base64 = (text) => btoa(bytes(text));

export const escapeXML = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

// crypto.randomUUID is missing over plain HTTP, except on loopback.
export const randomID = () => Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) => byte.toString(16).padStart(2, "0")).join("");
