import type { Context } from '@/lib/platform/context'
import { parseQuery } from '@/lib/platform/paging'
import { csvDownload } from './csv-download'
import {
  type RequestSelection,
  type RequestView,
  readRequests,
  requestFilters,
  requestView,
  selectRequests,
} from './requests'

const BATCH_ROWS = 2000
const COLUMNS = Object.keys(requestView.shape)

/** Every request that `listRequests` would match, as a CSV download. */
export async function exportRequests(context: Context, input?: unknown): Promise<Response> {
  const selection = await selectRequests(context, parseQuery(requestFilters, input))
  return csvDownload(`requests-${selection.from}-to-${selection.to}.csv`, COLUMNS, batchesOf(context, selection))
}

async function* batchesOf(context: Context, selection: RequestSelection): AsyncGenerator<RequestView[], void> {
  let batch = await readRequests(context, selection, BATCH_ROWS)
  while (batch.length > 0) {
    yield batch
    batch = batch.length < BATCH_ROWS ? [] : await readRequests(context, selection, BATCH_ROWS, batch.at(-1))
  }
}
