import { DAY_MS } from '@/lib/platform/clock'

export const MAX_FILE_LINES = 1000
/** Of the bodies in one file, before gzip. A larger post gets a file to itself. */
export const MAX_FILE_TEXT_BYTES = 8_000_000
/** Of posts. A delivery that would have more is cut off, and its cursor goes on from there. */
export const MAX_FILES = 2000
export const MAX_STORED_DELIVERIES = 3
/** Anyone can sign up, so the licenses that nobody has vouched for share these: builds under way, and stored bytes. */
export const UNVOUCHED_ROOM = { building: 2, bytes: 5_000_000_000 } as const
export const KEPT_DAYS = 7
export const KEPT_MS = KEPT_DAYS * DAY_MS
