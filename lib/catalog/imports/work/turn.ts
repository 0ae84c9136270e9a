import { siteUrl } from '@/lib/licensing/site-url'
import { WITH_HOSTS } from '@/lib/licensing/sites'
import { change } from '@/lib/platform/change'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { isWayleaveError, WayleaveError } from '@/lib/platform/errors'
import { reasonOf } from '@/lib/platform/outage'
import { repeat } from '@/lib/platform/repeat'
import { withOrigin } from '../../origin/reach'
import { type Ending, endImport } from '../ending'
import { handBack, MAX_ATTEMPTS, renewTurn, type Turn } from '../lease'
import { FETCH_PATIENCE_MS } from '../limits'
import { clearWorkings } from '../parts'
import { changedPosts } from '../state'
import { Batch, shown, TurnLost } from './batch'
import { readChildren, readFirstFile } from './files'
import { type Job, Later } from './job'
import { crawlPages } from './pages'

/** How long a crawl goes on before it queues again. */
export const TURN_MS = 10 * SECOND_MS
const USER_AGENT = 'Wayleave (catalog import)'
/** With fewer changes, the planner's statistics are near enough until autovacuum comes. */
const ANALYZE_AFTER_POSTS = 1000

/** Works on an import until it ends, must wait, or has crawled for a turn's length. */
export async function takeTurn(context: Context, turn: Turn, stopping: AbortSignal): Promise<void> {
  if (turn.status === 'uploading') return end(context, turn, { error: 'The upload stopped before it was complete.' })
  if (turn.attempts > MAX_ATTEMPTS) {
    const error = `It failed ${MAX_ATTEMPTS} times at the same place. The worker’s log may say why.`
    return end(context, turn, { error })
  }
  try {
    await withJob(context, turn, stopping, advance)
    await end(context, turn, 'done')
  } catch (error) {
    if (error instanceof Later) return handBack(context, turn, error.untilMs)
    if (stopping.aborted) return handBack(context, turn, context.now())
    if (isWayleaveError(error)) return end(context, turn, { error: shown(error.message, 1000) })
    // Any other fault is tried again once the lease has run out.
    if (!(error instanceof TurnLost) && (await renewTurn(context, turn))) throw error
  }
}

async function advance(job: Job): Promise<void> {
  try {
    if (job.state.step === 'file') await readFirstFile(job)
    if (job.state.step === 'sitemaps') await readChildren(job)
    await crawlPages(job)
  } catch (error) {
    // Both are thrown between entries, so what came before them is sound.
    if (error instanceof Later || isWayleaveError(error)) await job.batch.save()
    throw error
  }
}

async function withJob(
  context: Context,
  turn: Turn,
  stopping: AbortSignal,
  work: (job: Job) => Promise<void>,
): Promise<void> {
  const { db, config } = context
  const row = await db.site.findUniqueOrThrow({ where: { id: turn.siteId }, include: WITH_HOSTS })
  const source = turn.sourceId === null ? null : await db.importSource.findUnique({ where: { id: turn.sourceId } })
  const { id, origin, preserveHost: preserve_host, publicUrl: public_url, originSecret: origin_secret } = row
  const hosts = row.hosts.map(({ host }) => host)
  const url = siteUrl({ public_url, hosts }, config)
  const patienceMs = Math.min(row.originTimeoutSeconds * SECOND_MS, FETCH_PATIENCE_MS)

  let hasBegun = false
  await withOrigin(config, { origin, hosts, public_url, preserve_host, origin_secret }, USER_AGENT, (way) => {
    hasBegun = true
    const { host, port } = new URL(way.url)
    // nginx puts its own port after the name that it was asked for.
    const names = [host, ...(preserve_host && port ? hosts.map((one) => `${one}:${port}`) : [])]
    const privateHosts = names.filter((name) => !hosts.includes(name) && name !== new URL(url).host)
    const site = { id, url, hosts, origin, way, privateHosts, patienceMs }
    const [batch, endsAtMs] = [new Batch(context, turn), context.now() + TURN_MS]
    return holdingLease({ context, turn, state: turn.state, site, source, batch, stopping, endsAtMs }, work)
  }).catch((error: unknown) => {
    throw hasBegun ? error : new WayleaveError('conflict', reasonOf(error))
  })
}

async function holdingLease(parts: Omit<Job, 'signal'>, work: (job: Job) => Promise<void>): Promise<void> {
  const { context, turn, stopping } = parts
  const interruption = new AbortController()
  const interrupt = (): void => interruption.abort(new TurnLost())
  const job: Job = { ...parts, signal: interruption.signal }
  const heartbeat = repeat(SECOND_MS / 2, async () => {
    // If Postgres is away, the next batch cannot be saved either.
    if (!(await renewTurn(context, turn, job.readBytes).catch(() => true))) interrupt()
  })
  stopping.addEventListener('abort', interrupt)
  try {
    stopping.throwIfAborted()
    await work(job)
  } finally {
    stopping.removeEventListener('abort', interrupt)
    await heartbeat.stop()
    if (job.readBytes !== undefined) await renewTurn(context, turn, job.readBytes)
  }
}

async function end(context: Context, { id, turnId, state }: Turn, ending: Ending): Promise<void> {
  if (!(await change(context, (parts) => endImport(parts, { id, turnId }, ending)))) return
  await clearWorkings(context, id)
  if (changedPosts(state.counts) >= ANALYZE_AFTER_POSTS)
    await context.pool.query('ANALYZE posts, post_bodies, post_search')
}
