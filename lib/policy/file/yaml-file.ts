import { isAlias, isMap, isNode, isScalar, isSeq, type Node } from 'yaml'
import { z } from 'zod'
import { atOnce } from '@/lib/platform/steps'
import type { Problem } from '../model'
import { didYouMean } from '../spelling'
import { type ParsedYaml, parseYaml } from './parse-yaml'

export type Place = readonly PropertyKey[]

const MAX_PROBLEMS = 100

/** A YAML file that can say on which line each of its values stands, and that collects its problems. */
export class YamlFile {
  readonly problems: Problem[] = []
  /** Undefined if it is not YAML. */
  readonly value: unknown
  readonly #text: string
  readonly #parsed: ParsedYaml
  readonly #counts = { error: 0, warning: 0 }

  /** Under `textKeys`, outside `sets`, what looks like a number is text as it was written. */
  constructor(text: string, textKeys: readonly string[] = [], parsed = atOnce(parseYaml(text, textKeys))) {
    this.#text = text
    this.#parsed = parsed
    this.value = parsed.value
    for (const { offset, message } of parsed.faults) this.#add('error', this.#lineAt(offset), message)
  }

  get hasErrors(): boolean {
    return this.problems.some(({ severity }) => severity === 'error')
  }

  /** `offset` counts into the text at `place`. */
  report(severity: Problem['severity'], place: Place, message: string, offset?: number): void {
    if (this.#counts[severity] > MAX_PROBLEMS) return
    const line = offset === undefined ? this.lineOf(place) : this.#lineWithin(place, offset)
    const name = place.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key).slice(0, 60)}`)).join('')
    this.#add(severity, line, name ? `${name.replace(/^\./, '')}: ${message}` : message)
  }

  /** The line of the value's key, or of the nearest that is there. */
  lineOf(place: Place): number {
    return this.#lineAt(this.#find(place).offset)
  }

  /** Null if it does not fit. A key that the schema does not know is reported, and left out. */
  read<Schema extends z.ZodType>(schema: Schema, unknownKeys: Problem['severity']): z.output<Schema> | null {
    const value: unknown = JSON.parse(JSON.stringify(this.value ?? {}))
    const options = { error: ({ input }: { input: unknown }) => (input === undefined ? 'Required.' : undefined) }
    const first = schema.safeParse(value, options)
    for (const issue of first.error?.issues ?? []) {
      if (issue.code !== 'unrecognized_keys') continue
      const parent = issue.path.reduce((outer, key) => (outer as Record<PropertyKey, unknown>)[key], value)
      for (const key of issue.keys) {
        const ignored = unknownKeys === 'warning' ? ', so it is ignored' : ''
        const hint = didYouMean(key, keysAt(schema, issue.path))
        this.report(unknownKeys, [...issue.path, key], `There is no such key${ignored}.${hint}`)
        Reflect.deleteProperty(parent as object, key)
      }
    }
    const second = first.success ? first : schema.safeParse(value, options)
    for (const issue of second.error?.issues ?? []) this.report('error', issue.path, issue.message)
    return second.success ? second.data : null
  }

  #add(severity: Problem['severity'], line: number, message: string): void {
    const told = (this.#counts[severity] += 1)
    if (told <= MAX_PROBLEMS) this.problems.push({ severity, line, message })
    if (told === MAX_PROBLEMS + 1) this.problems.push({ severity, line, message: `Further ${severity}s are left out.` })
  }

  #lineAt(offset: number): number {
    return Math.max(1, this.#parsed.lines.linePos(offset).line)
  }

  #find(place: Place): { node: unknown; offset: number } {
    let node: unknown = this.#parsed.document.contents
    let offset = isNode(node) ? (node.range?.[0] ?? 0) : 0
    for (const key of place) {
      const outer = isAlias(node) ? this.#parsed.aliases?.get(node) : node
      const pair = isMap(outer) ? outer.items.find((item) => isScalar(item.key) && item.key.source === key) : undefined
      node = isSeq(outer) ? outer.items[Number(key)] : pair?.value
      const start = pair?.key ?? node
      if (!isNode(start)) return { node: undefined, offset }
      offset = (start as Node).range?.[0] ?? offset
    }
    return { node, offset }
  }

  /** Folding changes only white space, so a character is found by counting the others before it. */
  #lineWithin(place: Place, offset: number): number {
    const { node } = this.#find(place)
    if (!isScalar(node) || !node.range) return this.lineOf(place)
    const [start, end] = node.range
    const first = node.type?.startsWith('BLOCK') ? this.#text.indexOf('\n', start) + 1 : start
    const before = String(node.value).slice(0, offset).replace(/\s/g, '').length
    const marks = [...this.#text.slice(first, end).matchAll(/\S/g)]
    return this.#lineAt(first + ((marks[before] ?? marks.at(-1))?.index ?? 0))
  }
}

function keysAt(schema: z.core.$ZodType | undefined, place: Place): string[] {
  if (schema instanceof z.ZodPipe) return [...keysAt(schema.in, place), ...keysAt(schema.out, place)]
  if (schema instanceof z.ZodArray) return keysAt(schema.element, place.slice(1))
  if (schema instanceof z.ZodObject) {
    return place.length === 0 ? Object.keys(schema.shape) : keysAt(schema.shape[String(place[0])], place.slice(1))
  }
  const inner = schema && 'innerType' in schema._zod.def ? schema._zod.def.innerType : undefined
  return inner instanceof z.ZodType ? keysAt(inner, place) : []
}
