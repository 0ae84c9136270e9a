import { Tokenizer } from 'htmlparser2'
import { FILE_LIMITS } from '../limits'
import { decodeEntities } from '../values/text'

export interface TokenHandler {
  open(name: string, attributes: Map<string, string>): void
  close(name: string): void
  text(text: string): void
  /** Part of a value was passed over. */
  cut(): void
}

const MAX_NAME_CHARACTERS = 200
const MAX_ATTRIBUTES = 200

/**
 * Returns the function that takes each piece of a document. It forgives what real feeds get wrong, and knows nothing of
 * DTDs. The library's own Parser would hold a CDATA section of any length, so this keeps the text for its tokenizer.
 */
export function tokenise(handler: TokenHandler): (piece: string) => void {
  const limit = FILE_LIMITS.valueCharacters
  // The piece in hand, and what came before it since the last token.
  let [piece, pieceStart, held, heldStart, tokenEnd] = ['', 0, '', 0, 0]
  let [text, tag, attribute, value, tagCharacters] = ['', '', '', '', 0]
  let attributes = new Map<string, string>()

  const slice = (start: number, end: number): string => {
    tokenEnd = end
    if (start >= pieceStart) return piece.slice(start - pieceStart, end - pieceStart)
    const isWhole = heldStart + held.length === pieceStart
    if (!isWhole) handler.cut()
    return (isWhole ? held + piece : held).slice(start - heldStart, end - heldStart)
  }
  const name = (start: number, end: number): string => slice(start, end).slice(0, MAX_NAME_CHARACTERS).toLowerCase()
  const within = (size: number): boolean => {
    if (size >= limit) handler.cut()
    return size < limit
  }
  // Text is decoded whole, since a piece may end inside an entity.
  const flush = (): void => {
    if (text) handler.text(decodeEntities(text))
    text = ''
  }
  const pass = (_start: number, end: number): void => void (tokenEnd = end)
  const unused = (): void => {}

  const tokenizer = new Tokenizer(
    { xmlMode: true, decodeEntities: false },
    {
      ontext(start, end) {
        const more = slice(start, end)
        if (within(text.length)) text += more
      },
      oncdata(start, end, closingLength) {
        flush()
        handler.text(slice(start, end - closingLength))
      },
      onopentagname(start, end) {
        flush()
        ;[tag, attributes, tagCharacters] = [name(start, end), new Map(), 0]
      },
      onattribname: (start, end) => void (attribute = name(start, end)),
      onattribdata(start, end) {
        const more = slice(start, end)
        tagCharacters += more.length
        if (within(tagCharacters)) value += more
      },
      onattribend() {
        if (attributes.size < MAX_ATTRIBUTES) attributes.set(attribute, decodeEntities(value))
        value = ''
      },
      onopentagend: () => handler.open(tag, attributes),
      onselfclosingtag() {
        handler.open(tag, attributes)
        handler.close(tag)
      },
      onclosetag(start, end) {
        flush()
        handler.close(name(start, end))
      },
      oncomment: pass,
      ondeclaration: pass,
      onprocessinginstruction: pass,
      onattribentity: unused,
      ontextentity: unused,
      onend: unused,
    },
  )

  return (next) => {
    piece = next
    tokenizer.write(piece)
    if (tokenEnd >= pieceStart) [held, heldStart] = [piece.slice(tokenEnd - pieceStart), tokenEnd]
    else if (held.length < limit) held += piece
    pieceStart += piece.length
  }
}
