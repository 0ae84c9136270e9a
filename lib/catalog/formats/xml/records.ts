import { webUrl } from '../../posts/address'
import { FILE_LIMITS } from '../limits'
import { breakOff, type OpenFile, type Text } from '../open-file'
import { type Element, VOID_TAGS } from './element'
import { type Prefixes, splitName, withDeclared } from './namespaces'
import { type TokenHandler, tokenise } from './tokens'

/** A child of the root or of its channel, with all that is in it. The root itself comes first, without children. */
export interface XmlRecord {
  element: Element
  notes: string[]
}

interface Frame {
  written: string
  prefixes: Prefixes
  element: Element
  role: 'container' | 'record' | 'part' | 'ignored'
}

const ITEMS = new Set(['item', 'entry', 'url', 'sitemap'])
/** Readers' comments can be most of an export. */
const IGNORED = new Set(['wp:comment'])
const CUT = 'Part of it was too long to read, and was left out.'

export async function* xmlRecords(text: Text, file: OpenFile): AsyncGenerator<XmlRecord> {
  const builder = new RecordBuilder(file.fileUrl ?? file.siteUrl)
  const write = tokenise(builder)
  for await (const piece of text) {
    write(piece)
    for (const record of builder.finished.splice(0)) yield record
  }
  if (builder.unclosed) {
    breakOff(
      file,
      `The file ends before </${builder.unclosed}>. It is cut off, or a CDATA section or comment never ends.`,
    )
  }
}

class RecordBuilder implements TokenHandler {
  readonly finished: XmlRecord[] = []
  readonly #stack: Frame[] = []
  readonly #baseUrl: string
  #root: { written: string; prefix: string } | undefined
  #record: XmlRecord | undefined
  #characters = 0
  #elements = 0

  constructor(baseUrl: string) {
    this.#baseUrl = baseUrl
  }

  get unclosed(): string | undefined {
    return (this.#stack.find(({ role }) => role === 'record') ?? this.#stack[0])?.written
  }

  open(written: string, attributes: Map<string, string>): void {
    // Caches and hosts append to a file. Only a second document of the same kind is read.
    if (this.#stack.length === 0 && this.#root && written !== this.#root.written) return
    if (this.#record && ITEMS.has(written) && this.#record.element.name === written) this.close(written)
    if (this.#stack.length >= FILE_LIMITS.depth) return this.text(' ')

    const parent = this.#stack.at(-1)
    const prefixes = withDeclared(parent?.prefixes ?? new Map(), attributes)
    const [prefix, local] = splitName(written, prefixes)
    this.#root ??= { written, prefix }
    const name = prefix === '' || prefix === this.#root.prefix ? local : `${prefix}:${local}`
    const [outerBase, base] = [parent?.element.base ?? this.#baseUrl, attributes.get('xml:base')]
    const element: Element = {
      name,
      attributes,
      children: [],
      base: (base && base.length < 2000 && webUrl(base, outerBase)?.href) || outerBase,
      isBaseSet: Boolean(base || parent?.element.isBaseSet),
      language: attributes.get('xml:lang') ?? parent?.element.language,
    }
    const role = this.#roleOf(element, parent)
    if (!parent) this.finished.push({ element, notes: [] })
    if (role === 'record') [this.#record, this.#characters, this.#elements] = [{ element, notes: [] }, 0, 0]
    if (role === 'part') parent?.element.children.push(element)
    if (role !== 'part' || !VOID_TAGS.has(written)) this.#stack.push({ written, prefixes, element, role })
  }

  #roleOf({ name, attributes }: Element, parent: Frame | undefined): Frame['role'] {
    if (!parent || (this.#stack.length === 1 && name === 'channel')) return 'container'
    if (parent.role === 'container') return 'record'
    if (parent.role === 'ignored' || IGNORED.has(name)) return 'ignored'
    let characters = 0
    for (const [key, value] of attributes) characters += key.length + value.length + 32
    return this.#hasRoom(characters) ? 'part' : 'ignored'
  }

  #hasRoom(characters: number): boolean {
    this.#characters += characters
    this.#elements += 1
    const hasRoom = this.#characters <= FILE_LIMITS.recordCharacters && this.#elements <= FILE_LIMITS.recordElements
    if (!hasRoom) this.cut()
    return hasRoom
  }

  close(written: string): void {
    const index = this.#stack.findLastIndex((frame) => frame.written === written)
    if (index < 0) return
    const [closed, inner, ...deeper] = this.#stack.splice(index)
    if (closed?.role === 'record' && inner) this.#note(`Its <${inner.written}> is never closed.`)
    if (this.#record && [closed, inner, ...deeper].some((frame) => frame?.role === 'record')) {
      this.finished.push(this.#record)
      this.#record = undefined
    }
  }

  text(text: string): void {
    const { role, element } = this.#stack.at(-1) ?? {}
    if ((role === 'record' || role === 'part') && this.#hasRoom(text.length)) element?.children.push(text)
  }

  cut(): void {
    if (this.#stack.at(-1)?.role !== 'ignored') this.#note(CUT)
  }

  #note(message: string): void {
    if (this.#record && !this.#record.notes.includes(message)) this.#record.notes.push(message)
  }
}
