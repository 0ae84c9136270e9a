// Its own types are declared under the name that it was forked from.
declare module '@mixmark-io/domino' {
  const domino: { createDocument(html: string, force: boolean): Document }
  export default domino
}

declare module 'whatwg-encoding' {
  const encodings: {
    decode(bytes: Uint8Array, name: string): string
    getBOMEncoding(bytes: Uint8Array): string | null
    labelToName(label: string): string | null
  }
  export default encodings
}
