import { isLocalOrigin } from '@/lib/licensing/origins'
import { isWayleaveError, WayleaveError } from '@/lib/platform/errors'
import { MAX_CHILD_BYTES, MAX_FILE_BYTES } from '../limits'
import { readParts } from '../parts'
import type { ImportState } from '../state'
import { type Downloaded, download, targetOfLink, targetOfSource } from './download'
import { TooManyEntries, takeEntries, type Within } from './entries'
import { mayFetch, strike, Unfetched } from './faults'
import { listFolder } from './folder'
import { breathe, type ChildTask, type Job, yieldIfTurnIsOver } from './job'
import { nextInQueue, queueUnlisted } from './queue'
import { atOrigin, isOnSite, type Target } from './requests'

/** A reader works through what it is given without a pause. */
const SLICE_BYTES = 64 * 1024
/** A queue this long needs statistics, or each batch would scan it. */
const ANALYZE_AFTER_PAGES = 5000

type StoredFile = NonNullable<ImportState['file']>

/** The upload, the file that the source names, or the site's folder. */
export async function readFirstFile(job: Job): Promise<void> {
  const { state, turn, source } = job
  const target = targetOfSource(job)
  if (target && !state.file) await fetchFirstFile(job, target)
  if (source && !target) {
    turn.format = 'folder'
    state.file ??= { url: null, charset: null, entriesDone: 0 }
    await takeEntries(job, state.file, listFolder(job), null)
  } else if (state.file) await readStored(job, state.file, null)
  Object.assign(state, { step: 'sitemaps', file: null } satisfies Partial<ImportState>)
  await job.batch.save()
}

async function fetchFirstFile(job: Job, target: Target): Promise<void> {
  const { context, state, source, turn } = job
  const known = source && !state.isFull ? { etag: source.etag, lastModified: source.lastModified } : null
  const file = await download(job, target, MAX_FILE_BYTES, known).catch((error: unknown) => {
    state.givenUp = null
    if (error instanceof Unfetched)
      throw new WayleaveError('origin_unavailable', `It could not be fetched. ${error.message}`)
    throw error
  })
  state.validators = file?.validators ?? known
  state.isNotModified = file === null
  if (!file) return
  await context.db.import.updateMany({ where: { id: turn.id }, data: { bytes: file.bytes } })
  await hold(job, file)
}

async function hold({ state, site, batch }: Job, { url, charset }: Downloaded): Promise<StoredFile> {
  // The folder's server calls every text UTF-8.
  const isUnknown = isLocalOrigin(site.origin) && isOnSite(site, new URL(url))
  state.file = { url, charset: isUnknown ? null : charset, entriesDone: 0 }
  state.strikes = 0
  await batch.save()
  return state.file
}

async function readStored(job: Job, file: StoredFile, within: Within | null): Promise<void> {
  async function* slices(): AsyncGenerator<Uint8Array> {
    let readBytes = 0
    for await (const part of readParts(job.context, job.turn.id)) {
      for (let at = 0; at < part.length; at += SLICE_BYTES) {
        await breathe(job)
        const slice = part.subarray(at, at + SLICE_BYTES)
        if (!within) job.readBytes = readBytes += slice.length
        yield slice
      }
    }
  }
  const { readEntries } = await import('../../formats/read-entries')
  const options = { siteUrl: job.site.url, fileUrl: file.url ?? undefined, charset: file.charset ?? undefined }
  const { format, entries } = await readEntries(slices(), options)
  job.turn.format ??= format
  await takeEntries(job, file, entries, within)
}

/** The sitemaps of an index, and a feed's next pages. One that fails is reported, and the others are still read. */
export async function readChildren(job: Job): Promise<void> {
  const { state, batch, source, turn } = job
  for (;;) {
    const [child] = await nextInQueue<ChildTask>(job, 'sitemap', 1)
    if (!child) break
    yieldIfTurnIsOver(job)
    const fault = await readChild(job, child.task)
    if (fault) {
      batch.report('failed', { place: child.place, url: child.task.url }, fault)
      Object.assign(state, { isWhole: false, validators: null } satisfies Partial<ImportState>)
    }
    state.file = null
    state.sitemaps.done += 1
    batch.doneItems.push(child.addressKey)
    await batch.save()
  }
  state.step = 'pages'
  if (state.pages.found >= ANALYZE_AFTER_PAGES) await job.context.pool.query('ANALYZE import_items')
  // The sitemaps may have been on another server than the pages are.
  if (state.pages.found > 0 && targetOfSource(job)?.via === 'operator')
    Object.assign(state, { strikes: 0, givenUp: null })
  const isListKnown = source !== null && turn.format !== null && state.isWhole
  await batch.save(isListKnown ? (tx) => queueUnlisted(tx, job) : undefined)
}

/** Gives what went wrong, if anything. */
async function readChild(job: Job, { url, depth }: ChildTask): Promise<string | null> {
  const { state } = job
  if (!state.file && !(await mayFetch(job))) return `It was not fetched. ${state.givenUp}`
  const address = new URL(url)
  try {
    const fetched = state.file ? null : await fetchChild(job, address)
    const file = fetched ? await hold(job, fetched) : state.file
    if (file) await readStored(job, file, { name: address.pathname + address.search, depth })
    return null
  } catch (error) {
    if (isWayleaveError(error) && !(error instanceof TooManyEntries)) return error.message
    return `It could not be fetched. ${strike(job, error).message}`
  }
}

/** From the origin by its path. Only a source may lead to another host, and only if the origin lacks the file. */
async function fetchChild(job: Job, url: URL): Promise<Downloaded | null> {
  const named = job.source ? targetOfLink(job, url) : null
  if (named?.via === 'operator') return download(job, named, MAX_CHILD_BYTES)
  return download(job, atOrigin(job.site, url), MAX_CHILD_BYTES).catch((error: unknown) => {
    const isElsewhere = named?.via === 'outsider' && error instanceof Unfetched && error.status === 404
    if (isElsewhere) return download(job, named, MAX_CHILD_BYTES)
    throw error
  })
}
