import { webUrl } from '../../posts/address'
import { languageField, MAKERS, POST_LIMITS } from '../../posts/fields'
import type { OpenDates, OpenFile } from '../open-file'
import { readDate } from './dates'
import { cutTo, oneLine, quoted } from './text'

type Written = string | undefined

const MAX_NOTES = 10
const count = (number: number): string => number.toLocaleString('en-US')
/** Checking a tag is slow, and a file has few. */
const checkedLanguages = new Map<string, string | undefined>()
let languagesByName: Map<string, string> | undefined

/** Makes one post's values fit what a post may hold, and notes each that it had to drop or cut. */
export class Fitter {
  readonly notes: string[] = []
  openDates: OpenDates['openDates']
  readonly #file: OpenFile

  constructor(file: OpenFile) {
    this.#file = file
  }

  note(message: string): undefined {
    if (this.notes.length < MAX_NOTES && !this.notes.includes(message)) this.notes.push(message)
  }

  drop(name: string, written: string, why: string): undefined {
    this.note(`The ${name} ${quoted(written)} ${why}, and was left out.`)
  }

  cut(name: string, text: string, limit: number): Written {
    if (text.length > limit) this.note(`The ${name} was cut to ${count(limit)} characters.`)
    return cutTo(text, limit).trim() || undefined
  }

  line(name: string, written: Written, limit: number): Written {
    return written ? this.cut(name, oneLine(written).normalize(), limit) : undefined
  }

  /** For a value that would name something else if it were cut. */
  whole(name: string, written: Written, limit: number): Written {
    const line = oneLine(written ?? '')
    return line.length > limit ? this.drop(name, line, `is over ${count(limit)} characters`) : line || undefined
  }

  prose(name: string, written: Written, limit: number): Written {
    if (!written) return undefined
    // oxlint-disable-next-line no-control-regex
    const text = written.replace(/\r\n?/g, '\n').replace(/[\x00-\x08\x0b-\x1f\x7f-\x9f]/g, '')
    return this.cut(name, text.toWellFormed().normalize().trim(), limit)
  }

  first<Item>(name: string, items: Item[], most: number): Item[] | undefined {
    if (items.length > most) this.note(`Only the first ${most} ${name} were kept.`)
    return items.length > 0 ? items.slice(0, most) : undefined
  }

  labels(name: string, written: Written[], most: number): string[] | undefined {
    const labels = new Map<string, string>()
    for (const one of written) {
      const label = this.line(`name of one of the ${name}`, one, POST_LIMITS.label)
      if (label && !labels.has(label.toLowerCase())) labels.set(label.toLowerCase(), label)
      if (labels.size > most) break
    }
    return this.first(name, [...labels.values()], most)
  }

  url(name: string, written: Written, base: string): Written {
    if (!written?.trim()) return undefined
    const url = written.length > POST_LIMITS.url ? written : webUrl(written.trim(), base)?.href
    return url ? this.whole(name, url, POST_LIMITS.url) : this.drop(name, written, 'is not an http or https address')
  }

  date(field: 'published_at' | 'modified_at', written: Written): Written {
    const reading = readDate(written ?? '')
    if (!written || reading.kind === 'none') return undefined
    if (reading.kind === 'ambiguous') return void (this.openDates = { ...this.openDates, [field]: written.trim() })
    if (reading.kind !== 'time') return this.drop('date', written, 'is not a date like 2026-03-04')
    if (reading.shows) this.#file.dayOrders.add(reading.shows)
    if (reading.unknownZone)
      this.note(`The time zone ${quoted(reading.unknownZone)} is not known, and was read as UTC.`)
    return reading.time
  }

  language(written: Written): Written {
    const key = written?.trim().slice(0, 40).normalize('NFKC').toLowerCase()
    if (!written || !key) return undefined
    if (checkedLanguages.size > 500) checkedLanguages.clear()
    if (!checkedLanguages.has(key)) checkedLanguages.set(key, languageField.safeParse(key).data ?? languageNamed(key))
    return checkedLanguages.get(key) ?? this.drop('language', written, 'is not a tag such as en or pt-BR')
  }

  maker(written: Written): (typeof MAKERS)[number] | undefined {
    if (!written?.trim()) return undefined
    const maker = MAKERS.find((one) => one === written.trim().toLowerCase())
    return maker ?? this.drop('maker', written, 'is not human, ai or mixed')
  }
}

/** By its English name, as a spreadsheet has it. */
function languageNamed(name: string): Written {
  if (!languagesByName) {
    const names = new Intl.DisplayNames('en', { type: 'language', fallback: 'none' })
    const letters = 'abcdefghijklmnopqrstuvwxyz'.split('')
    const tags = letters.flatMap((first) => letters.flatMap((second) => Intl.getCanonicalLocales(first + second)))
    languagesByName = new Map(tags.map((tag) => [names.of(tag)?.toLowerCase() ?? '', tag]))
  }
  return languagesByName.get(name)
}

/** Without the members that are undefined. */
export function compact<Fields extends object>(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields
}
