import { fieldError } from '@/lib/platform/errors'
import { writeCursor } from '@/lib/platform/paging'

/** A place in one license's log, as far as it concerns one site or all. */
export interface Cursor {
  licenseId: string
  siteId: string | null
  position: number
}

export const BAD_SINCE = 'Pass a cursor from an earlier delivery of this license, unchanged.'

export function cursorAt({ licenseId, siteId }: Omit<Cursor, 'position'>, position: number): string {
  return writeCursor(`${licenseId} ${siteId ?? '*'} ${position}`)
}

export function readCursor(written: string): Cursor {
  const [, licenseId, site, position] =
    /^(\w+) (\w+|\*) (\d{1,10})$/.exec(Buffer.from(written, 'base64url').toString()) ?? []
  if (!licenseId || !site) throw fieldError('since', BAD_SINCE)
  return { licenseId, siteId: site === '*' ? null : site, position: Number(position) }
}
