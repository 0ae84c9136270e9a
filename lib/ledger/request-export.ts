import type { Context } from '@/lib/platform/context'
import { parseQuery } from '@/lib/platform/paging'
import { csvDownload } from './csv-download'
import { openWindow, type Position, type RequestSelection, THOROUGH_WINDOW_REQUESTS } from './request-window'
import { type RequestView, readRequests, requestFilters, requestView, selectRequests } from './requests'

const BATCH_ROWS = 2000
const COLUMNS = Object.keys(requestView.shape)

/** Every request that `listRequests` would match, as a CSV download. */
export async function exportRequests(context: Context, input?: unknown): Promise<Response> {
  const selection = await selectRequests(context, parseQuery(requestFilters, input))
  return csvDownload(`requests-${selection.from}-to-${selection.to}.csv`, COLUMNS, batchesOf(context, selection))
}

async function* batchesOf(context: Context, selection: RequestSelection): AsyncGenerator<RequestView[], void> {
  let rest: Position | undefined
  do {
    const window = await openWindow(context, selection, THOROUGH_WINDOW_REQUESTS, rest)
    let batch = await readRequests(context, window, BATCH_ROWS)
    while (batch.length > 0) {
      yield batch
      const after = batch[BATCH_ROWS - 1]
      batch = after ? await readRequests(context, { ...window, after }, BATCH_ROWS) : []
    }
    rest = window.rest
  } while (rest)
}
