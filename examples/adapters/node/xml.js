// Node's standard library has no XML parser. This one is enough for an example: a real broker should use a library.

const TOKEN =
  /<!--.*?-->|<\?.*?\?>|<!\[CDATA\[(?<cdata>.*?)\]\]>|<\/(?<end>[^\s>]+)\s*>|<(?<start>[^\s!?/>]+)(?<attributes>(?:\s+[^\s=]+\s*=\s*(?:"[^"]*"|'[^']*'))*)\s*(?<empty>\/)?>|(?<text>[^<]+)/sy;
const ATTRIBUTE = /([^\s=]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;
const ENTITIES = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

class Element {
  children = [];
  text = "";

  constructor(tag, attributes, parent) {
    Object.assign(this, { tag, attributes, parent });
    const [local, prefix] = tag.split(":").reverse();
    this.local = local;
    this.namespace = this.declared(prefix ? "xmlns:" + prefix : "xmlns");
  }

  declared(name) {
    return this.attributes[name] ?? this.parent?.declared(name);
  }

  find(namespace, local) {
    return this.children.filter((child) => child.namespace === namespace && child.local === local);
  }
}

// parse returns the document, whose child is the root element.
function parse(bytes) {
  const source = decode(bytes);
  const document = new Element("", {});
  let open = document;
  for (TOKEN.lastIndex = 0; TOKEN.lastIndex < source.length; ) {
    const token = TOKEN.exec(source)?.groups;
    if (!token || (token.end && token.end !== open.tag)) throw new Error("the XML is not well-formed");
    if (token.start) {
      const pairs = [...token.attributes.matchAll(ATTRIBUTE)].map(([, name, double, single]) => [name, unescape(double ?? single)]);
      const element = new Element(token.start, Object.fromEntries(pairs), open);
      open.children.push(element);
      if (!token.empty) open = element;
    } else if (token.end) {
      open = open.parent;
    } else {
      open.text += token.cdata ?? unescape(token.text ?? "");
    }
  }
  if (open !== document) throw new Error("the XML ends early");
  return document;
}

function decode(bytes) {
  const byMark = { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)];
  const declared = /^<\?xml[^>]*encoding=["']([^"']+)/.exec(bytes.toString("latin1", 0, 100))?.[1];
  return new TextDecoder(byMark ?? declared ?? "utf-8", { fatal: true }).decode(bytes);
}

function unescape(text) {
  return text.replace(/&(#?)(\w+);/g, (_, numeric, name) => (numeric ? String.fromCodePoint(Number("0" + name)) : ENTITIES[name]));
}

function escape(text) {
  return text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}

module.exports = { escape, parse };
