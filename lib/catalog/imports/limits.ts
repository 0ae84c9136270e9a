import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'

// The upload form and the portal's server import these too.

/** As it is sent or fetched. */
export const MAX_FILE_BYTES = 2_000_000_000
export const MAX_PART_BYTES = 8_000_000
export const MAX_PARTS = 20_000
/** Their files wait in Postgres. */
export const MAX_UNFINISHED = 200
export const MAX_UNFINISHED_BYTES = 10_000_000_000
/** An upload that has had no part for this long is given up. */
export const UPLOAD_PATIENCE_MS = HOUR_MS

/** In one import, over all its files. */
export const MAX_ENTRIES = 2_000_000
/** Listed for each outcome. The counts go on. */
export const MAX_ROWS = 10_000
export const MAX_CHILDREN = 10_000
export const MAX_CHILD_BYTES = 100_000_000
export const MAX_SITEMAP_DEPTH = 4
export const MAX_FOLDER_DEPTH = 32

export const MAX_REDIRECTS = 5
/** For a whole page, or for the next bytes of a file. A site's own time limit counts if it is lower. */
export const FETCH_PATIENCE_MS = 30 * SECOND_MS
export const MAX_DOWNLOAD_MS = 30 * MINUTE_MS
export const MAX_RETRY_AFTER_MS = 10 * MINUTE_MS
export const DEFAULT_PAGES_PER_MINUTE = 300
export const MAX_PAGES_PER_MINUTE = 6000

export const MAX_SOURCES = 100
export const MIN_EVERY_MINUTES = 5
export const MAX_EVERY_MINUTES = 30 * 24 * 60

export const IMPORT_LIFE_MS = 30 * DAY_MS
export const RUNS_KEPT = 100
