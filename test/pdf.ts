import { extractText } from 'unpdf'

// PDF.js adds a method to the `Iterator` global as it loads. Node 20 has the prototype, but not the global.
if (!('Iterator' in globalThis)) {
  const prototype = Object.getPrototypeOf(Object.getPrototypeOf([].values()))
  Object.assign(globalThis, { Iterator: { prototype } })
}

/** The text of each page, with every run of white space as one space. */
export async function pdfPages(bytes: Uint8Array | ArrayBuffer): Promise<string[]> {
  // A copy, because the reader takes over the buffer that it is given.
  const { text } = await extractText(new Uint8Array(bytes).slice())
  return text.map((page) => page.replace(/\s+/g, ' '))
}

export async function pdfText(bytes: Uint8Array | ArrayBuffer): Promise<string> {
  return (await pdfPages(bytes)).join(' ')
}
