import { fieldError } from '@/lib/platform/errors'

const WHOLE_NUMBER = /^(\d+|[1-9]\d{0,2}([,\s_']\d{3})+)$/
const DOTTED_THOUSANDS = /^[1-9]\d{0,2}(\.\d{3})+$/

/** Exactly as typed: for passwords. */
export function readRaw(data: FormData, name: string): string {
  const value = data.get(name)
  return typeof value === 'string' ? value : ''
}

/** Browsers send line ends as CRLF. */
export function readText(data: FormData, name: string): string {
  return readRaw(data, name).replaceAll('\r\n', '\n').trim()
}

export function readOptional(data: FormData, name: string): string | undefined {
  return readText(data, name) || undefined
}

export function readLines(data: FormData, name: string): string[] {
  return readText(data, name)
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean)
}

/** Entries parted by lines, commas or spaces: for hosts and addresses, which can hold none of those. */
export function readWords(data: FormData, name: string): string[] {
  return readText(data, name)
    .split(/[\s,;]+/)
    .filter(Boolean)
}

export function readChecked(data: FormData, name: string): boolean {
  return data.has(name)
}

/** The ticked values of a checkbox group. */
export function readAll(data: FormData, name: string): string[] {
  return data.getAll(name).filter((value) => typeof value === 'string')
}

/** Takes `1000`, `1,000` and `1 000`. Blank is undefined. */
export function readWholeNumber(data: FormData, name: string): number | undefined {
  const text = readText(data, name)
  if (!text) return undefined
  const digits = text.replace(/\D/g, '')
  if (WHOLE_NUMBER.test(text)) return Number(digits)
  if (DOTTED_THOUSANDS.test(text)) throw fieldError(name, `Do you mean ${digits}? Write it without the dot.`)
  throw fieldError(name, 'Enter a whole number, such as 1,000.')
}
