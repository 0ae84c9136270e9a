import { DAY_MS, SECOND_MS } from '@/lib/platform/clock'
import { isWayleaveError } from '@/lib/platform/errors'
import type { FetchedPage } from '@/lib/platform/generated/client'
import { draftFromFile, draftFromPage, KNOWN_POST, type KnownPost } from './compose'
import { mayFetch, strike, Unfetched } from './faults'
import { breathe, type Job, type PageTask, yieldIfTurnIsOver } from './job'
import { likeliestPage, nextInQueue, type Waiting } from './queue'
import { type Visit, visitPage } from './visit'
import { addressKeyOf } from './withdrawn'

const PAGES_AT_ONCE = 100
/** So that progress shows. */
const SAVE_EVERY_MS = SECOND_MS

interface Page extends Waiting<PageTask> {
  url: string
  /** From when the origin last gave it. */
  last: FetchedPage | undefined
  /** Its post, unless that has been removed. */
  post: KnownPost | undefined
  wasRemoved: boolean
}

/** Works through the queue of pages, one request at a time. */
export async function crawlPages(job: Job): Promise<void> {
  const { state, batch } = job
  for (let pages = await loadPages(job); pages.length > 0; pages = await loadPages(job)) {
    let savedAtMs = performance.now()
    for (const page of pages) {
      await breathe(job)
      yieldIfTurnIsOver(job)
      await takePage(job, page)
      state.pages.done += 1
      batch.doneItems.push(page.addressKey)
      if (!batch.isFull && performance.now() - savedAtMs < SAVE_EVERY_MS) continue
      await batch.save()
      savedAtMs = performance.now()
    }
    await batch.save()
  }
}

async function findPosts({ context, site }: Job, keys: (string | null)[]): Promise<KnownPost[]> {
  const where = { siteId: site.id, addressKey: { in: keys.filter((key) => key !== null) } }
  return context.db.post.findMany({ where, select: KNOWN_POST })
}

async function loadPages(job: Job): Promise<Page[]> {
  const { context, site } = job
  const waiting = await nextInQueue<PageTask>(job, 'page', PAGES_AT_ONCE)
  if (waiting.length === 0) return []
  const where = { siteId: site.id, addressKey: { in: waiting.map(({ addressKey }) => addressKey) } }
  const fetched = new Map((await context.db.fetchedPage.findMany({ where })).map((page) => [page.addressKey, page]))
  const postKeys = waiting.map(({ addressKey }) => addressKeyOf(fetched.get(addressKey)?.url, site.url) ?? addressKey)
  const posts = await findPosts(job, postKeys)
  return waiting.map((item, index) => {
    const post = posts.find(({ addressKey }) => addressKey === postKeys[index])
    const wasRemoved = Boolean(post?.removedAt)
    return {
      ...item,
      url: item.task.post.url,
      last: fetched.get(item.addressKey),
      post: wasRemoved ? undefined : post,
      wasRemoved,
    }
  })
}

function isAsListed({ listedAsOf, fetchedAt }: FetchedPage, asOf: string | undefined): boolean {
  const asOfMs = Date.parse(asOf ?? '')
  // A date without a time says nothing of an edit later that day.
  const isDayOpen = asOfMs % DAY_MS === 0 && fetchedAt.getTime() < asOfMs + DAY_MS
  return listedAsOf !== null && asOfMs <= listedAsOf.getTime() && !isDayOpen
}

async function takePage(job: Job, page: Page): Promise<void> {
  const { state, batch } = job
  const known = page.post && !state.isFull ? page.last : undefined
  if (known && isAsListed(known, page.task.asOf)) return keep(job, page, known)
  if (!(await mayFetch(job, () => isOriginAlive(job))))
    return doWithout(job, page, `Its page was not fetched. ${state.givenUp}`)
  try {
    const visit = await visitPage(job, page.url, known ?? null)
    state.strikes = 0
    if (visit.kind === 'read') await takeContent(job, page, visit)
    else if (visit.kind === 'unchanged' && known) keep(job, page, { ...known, ...listingOf(job, page) })
    else if (visit.kind === 'draft') remove(job, page, 'It is a draft, or private.')
    else batch.report('skipped', page, 'Its page asks not to be indexed.')
  } catch (error) {
    if (isWayleaveError(error)) return doWithout(job, page, `Its page could not be used. ${error.message}`)
    const { status, message } = strike(job, error)
    // A 404 for a page that the origin never gave says more about the origin's set-up than about the page.
    const isGone = status === 410 || (status === 404 && (page.last !== undefined || page.wasRemoved))
    if (isGone) return remove(job, page, `Its page is gone: the server answered ${status}.`)
    doWithout(job, page, `Its page could not be fetched. ${message}`)
  }
}

/** Unchanged pages are not fetched, so a sound site's few broken ones can come in a row. */
async function isOriginAlive(job: Job): Promise<boolean> {
  try {
    await visitPage(job, await likeliestPage(job), null)
    return true
  } catch (error) {
    if (error instanceof Unfetched) return false
    throw error
  }
}

function listerOf({ source }: Job, { task, last }: Page): string | null {
  if (task.role === 'unlisted') return null
  return (task.role === 'listed' ? source?.id : undefined) ?? last?.listedBy ?? null
}

function listingOf(job: Job, page: Page): Pick<FetchedPage, 'listedBy' | 'listedAsOf' | 'fetchedAt'> {
  const nowMs = job.context.now()
  const asOfMs = Date.parse(page.task.asOf ?? '')
  // A date far ahead would hide every edit until then.
  const listedAsOf = asOfMs <= nowMs + DAY_MS ? new Date(asOfMs) : (page.last?.listedAsOf ?? null)
  return { listedBy: listerOf(job, page), listedAsOf, fetchedAt: new Date(nowMs) }
}

/** The page is as it was. A feed may still say something new of it. */
function keep(job: Job, page: Page, record: FetchedPage): void {
  const { batch, state, site } = job
  const listedBy = listerOf(job, page)
  if (record !== page.last || listedBy !== record.listedBy) batch.pages.set(page.addressKey, { ...record, listedBy })
  if (page.task.role === 'described') batch.add(draftFromFile(atLastAddress(page), page.post, site.url))
  else state.counts.unchanged += 1
}

function atLastAddress({ task, last, post, addressKey }: Page): PageTask {
  return last && post?.addressKey !== addressKey ? { ...task, post: { ...task.post, url: last.url } } : task
}

async function takeContent(
  job: Job,
  page: Page,
  { content, validators, movedTo }: Visit & { kind: 'read' },
): Promise<void> {
  const { batch, site } = job
  // The post goes where the text is: plans are sold by the path, and the old one may be cheaper.
  const url = movedTo ?? page.url
  const key = addressKeyOf(url, site.url)
  const left = page.post?.addressKey === key ? undefined : page.post
  const isFiled = page.post ? !left : movedTo === null
  const stored = isFiled ? page.post : (await findPosts(job, [key])).find(({ removedAt }) => !removedAt)
  const task = { ...page.task, post: { ...page.task.post, url } }
  const { draft, wordCount } = draftFromPage(task, content, stored, page.last?.wordCount, site.url)

  if (left?.addressKey === page.addressKey) remove(job, page, `Its page has moved to ${url}.`)
  batch.add(draft)
  const { addressKey } = page
  batch.pages.set(addressKey, { siteId: site.id, addressKey, url, wordCount, ...validators, ...listingOf(job, page) })
  if (task.notes?.length) batch.report('incomplete', page, task.notes.join(' '))
}

function remove({ batch }: Job, page: Page, cause: string): void {
  batch.pages.set(page.addressKey, null)
  // Not the post that it once redirected to.
  const post = page.post?.addressKey === page.addressKey || page.task.role === 'unlisted' ? page.post : undefined
  if (post) batch.removedPostIds.add(post.id)
  batch.report(post ? 'removed' : 'skipped', page, cause)
}

/** Without its page, a post is what the file says. That brings no removed post back. */
function doWithout({ batch, state, site }: Job, page: Page, cause: string): void {
  state.validators = null
  if (page.wasRemoved || page.task.role === 'unlisted') return batch.report('skipped', page, cause)
  batch.add(draftFromFile(atLastAddress(page), page.post, site.url))
  batch.report('incomplete', page, [cause, ...(page.task.notes ?? [])].join(' '))
}
