import { textOf, toHit } from './entry'
import { type FieldName, type Fields, meaningOf, timeOf } from './field-names'
import { type Hit, type Skip, UNREADABLE } from './model'

/** Where each field stands in a row. */
export interface Columns {
  places: [FieldName, number][]
  count: number
}

/** From a `#Fields:` line, without that word. */
export function readColumns(header: string): Columns {
  const names = header.trim().split(/\s+/)
  const known = names
    .flatMap((name, place) => {
      const meaning = meaningOf(name)
      return meaning ? [{ ...meaning, place }] : []
    })
    .toSorted((one, other) => other.rank - one.rank)
  const places = [...new Map(known.map(({ field, place }) => [field, place]))]
  // One column past the last that is read shows that the row was not cut off within it.
  return { places, count: Math.min(names.length, Math.max(0, ...places.map(([, place]) => place + 2))) }
}

/** For rows that have lost their header, as to grep. CloudFront has only ever added to the right of these. */
export const STANDARD_COLUMNS = readColumns(`date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem
  sc-status cs(Referer) cs(User-Agent) cs-uri-query cs(Cookie) x-edge-result-type x-edge-request-id x-host-header`)

export function readRow(line: string, { places, count }: Columns): Hit | Skip {
  const values = line.split(line.includes('\t') ? '\t' : / +/, count)
  if (values.length < count || count === 0) return UNREADABLE
  const fields: Fields = {}
  for (const [field, place] of places) fields[field] = values[place]?.trim()
  return toCloudFrontHit(fields)
}

export function toCloudFrontHit(fields: Fields): Hit | Skip {
  fields.time = timeOf(fields)
  // CloudFront escapes a path's own escapes once more.
  fields.target = textOf(fields.target).replace(/%25(?=[0-9a-f]{2})/gi, '%')
  if (typeof fields.userAgent === 'string') fields.userAgent = decodeUserAgent(fields.userAgent)
  return toHit('cloudfront', fields)
}

/** Older logs escape a space twice. Other writers of this format put a plus for it. */
function decodeUserAgent(written: string): string {
  if (!written.includes('%')) return written.includes(' ') ? written : written.replaceAll('+', ' ')
  const once = written.replaceAll('%2520', '%20')
  try {
    return decodeURIComponent(once)
  } catch {
    return once.replaceAll('%20', ' ')
  }
}
