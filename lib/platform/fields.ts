import { z } from 'zod'

// Postgres refuses NUL and lone surrogates. The other control characters could forge lines in mail, headers and logs.
const NOT_IN_A_LINE = /[\p{Cc}\p{Cs}\u2028\u2029]/u
const NOT_IN_PROSE = /(?![\n\t])[\p{Cc}\p{Cs}]/u

function boundedText(maxLength: number): z.ZodString {
  return z.string().trim().max(maxLength, `Use at most ${maxLength} characters.`)
}

/** One trimmed line, which may be empty. */
export function optionalLine(maxLength: number): z.ZodString {
  return boundedText(maxLength).refine((text) => !NOT_IN_A_LINE.test(text), 'Use one line, without control characters.')
}

/** One trimmed line that says something: a name or a title. */
export function line(maxLength: number): z.ZodString {
  return optionalLine(maxLength).min(1, 'Required.')
}

/** Trimmed text of any number of lines, which may be empty. Line ends become `\n`, whatever a browser sent. */
export function optionalProse(maxLength: number): z.ZodString {
  return z
    .string()
    .overwrite((text) => text.replace(/\r\n?/g, '\n'))
    .trim()
    .max(maxLength, `Use at most ${maxLength} characters.`)
    .refine((text) => !NOT_IN_PROSE.test(text), 'Remove the control characters.')
}

export function prose(maxLength: number): z.ZodString {
  return optionalProse(maxLength).min(1, 'Required.')
}

/** Trimmed and in lower case. The pattern is the one browsers use, so `ops@localhost` and punycode pass. */
export const emailField = boundedText(254)
  .toLowerCase()
  .regex(z.regexes.html5Email, 'Enter an e-mail address, such as name@example.com.')

export const slugField = boundedText(64)
  .toLowerCase()
  .regex(/^[a-z0-9]+(?:[-_][a-z0-9]+)*$/, 'Use letters and digits, with single hyphens between them.')

/** A slug made from a name; empty if the name has no Latin letter or digit. */
export function slugFrom(name: string): string {
  const words = name.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase()
  return (words.match(/[a-z0-9]+/g) ?? []).join('-').slice(0, 64).replace(/-$/, '')
}

/** A path pattern. */
export const patternField = line(500)
  .regex(/^[/*]/, 'Start a path with / or *, as in /blog/ or *.pdf.')
  .regex(/^[^?#]*$/, 'Leave out ? and #: only the path is matched.')

export const idField = boundedText(64).regex(/^\w+$/, 'This is not an id.')

/** For an id or slug out of a URL. What could never be one becomes a value that matches no row. */
export function lookupKey(written: string): string {
  return /^[\w-]{1,64}$/.test(written) ? written : ''
}

function timeFrom(year: number): z.ZodPipe<z.ZodISODateTime, z.ZodTransform<Date, string>> {
  return z.iso
    .datetime({ offset: true, error: 'Use an RFC 3339 time, such as 2030-01-31T12:00:00Z.' })
    .transform((text) => new Date(text))
    .refine(
      (time) => time.getUTCFullYear() >= year && time.getUTCFullYear() <= 9999,
      `Use a year from ${year} to 9999.`,
    )
}

function dayFrom(year: number): z.ZodISODate {
  return z.iso
    .date('Use a date, such as 2030-01-31.')
    .refine((day) => day >= String(year) && day < '9999', `Use a year from ${year} to 9998.`)
}

/** RFC 3339 in, a Date out. */
export const timeField = timeFrom(1970)

/** A UTC day. */
export const dayField = dayFrom(1970)

/** When something was published, which for an archive is long before computers. */
export const FIRST_ARCHIVE_YEAR = 1000
export const archiveTimeField = timeFrom(FIRST_ARCHIVE_YEAR)
export const archiveDayField = dayFrom(FIRST_ARCHIVE_YEAR)

/** A time in an answer. */
export const timeView = z.iso.datetime()

export function timeOrNull(time: Date | null | undefined): string | null {
  return time?.toISOString() ?? null
}

export function wholeNumber(min: number, max: number): z.ZodNumber {
  const error = `Use a whole number from ${min.toLocaleString('en-US')} to ${max.toLocaleString('en-US')}.`
  return z
    .number({ error: (issue) => (issue.input === undefined ? 'Required.' : error) })
    .int(error)
    .min(min, error)
    .max(max, error)
}

/** `true` or `false`, as JSON or a query string has it. */
export const flagField = z.union([z.boolean(), z.stringbool()], 'Use true or false.')
