import type { Found, OpenFile } from '../open-file'
import { fieldOf } from '../tables/columns'
import { postOfRow } from '../tables/row'
import { placeOf } from '../values/text'
import type { JsonRecord } from './records'
import { isObject, objectOf, stringOf } from './values'

export function namesAddress(value: unknown): boolean {
  return Object.keys(objectOf(value)).some((key) => fieldOf(key)?.field === 'url')
}

/** One of the API's posts, or an object with the names that a CSV file may use. */
export function postOfObject({ value, number, line, flaw, notes }: JsonRecord, file: OpenFile): Found {
  const place = number > 0 ? placeOf('item', number, stringOf(objectOf(value).title)) : `line ${line}`
  if (flaw) return { kind: 'problem', place: number > 0 ? `${place}, line ${line}` : place, message: flaw }
  if (typeof value === 'string') return postOfRow([[fieldOf('url'), value]], { place, notes }, file)
  if (!isObject(value)) return { kind: 'problem', place, message: 'It is not an object with the fields of a post.' }
  const cells = Object.entries(value).map(([key, cell]) => [fieldOf(key), cell] as const)
  return postOfRow(cells, { place, notes }, file)
}
