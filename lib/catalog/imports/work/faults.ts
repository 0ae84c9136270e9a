import { explainFetchFailure } from '@/lib/crawlers/fetching'
import { DAY_MS, SECOND_MS } from '@/lib/platform/clock'
import { MAX_RETRY_AFTER_MS } from '../limits'
import { holdOff } from '../pace'
import { type Job, Later } from './job'
import type { Answer, Target } from './requests'

/** So fetching stops after 3 requests in a row with no answer, 10 with a server's error, or 200 that were refused. */
const STRIKES = { silence: 70, error: 20, refusal: 1 }
const MOST_STRIKES = 200
/** A cache may keep one page alive in front of a dead server. */
const MOST_REPRIEVES = 20
const USUAL_RETRY_MS = 10 * SECOND_MS

/** Why something could not be fetched. Its message is a sentence for the report. */
export class Unfetched extends Error {
  readonly kind: keyof typeof STRIKES
  readonly status: number | undefined

  constructor(message: string, kind: Unfetched['kind'] = 'refusal', status?: number) {
    super(message)
    this.kind = kind
    this.status = status
  }
}

/** Runs I/O with another server, whose failures are that server's and not the import's. */
export async function overNetwork<Result>(job: Job, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work()
  } catch (error) {
    job.signal.throwIfAborted()
    throw error instanceof Unfetched ? error : new Unfetched(explainFetchFailure(error, job.site.patienceMs), 'silence')
  }
}

/** Counts a failure towards giving up. Any other error passes through. */
export function strike({ state }: Job, error: unknown): Unfetched {
  if (!(error instanceof Unfetched)) throw error
  state.strikes += STRIKES[error.kind]
  state.lastFault = { message: error.message, isRefusal: error.kind === 'refusal' }
  return error
}

/** False once failures have piled up, unless `isAlive` shows that they were those pages' own. */
export async function mayFetch({ state }: Job, isAlive?: () => Promise<boolean>): Promise<boolean> {
  if (state.givenUp !== null) return false
  if (state.strikes < MOST_STRIKES) return true
  if (state.reprieves < MOST_REPRIEVES && (await isAlive?.())) {
    state.strikes = 0
    state.reprieves += Number(!state.lastFault?.isRefusal)
    return true
  }
  state.givenUp = `Fetching stopped after too many failures in a row. ${state.lastFault?.message}`
  return false
}

/** For an answer that is no success. One that asks for a pause ends the turn, and is tried again after it. */
export async function refusal(job: Job, { via }: Target, answer: Answer): Promise<Unfetched> {
  const { context, state, site } = job
  const { status } = answer
  const said = `The server answered ${status}.`
  const waitMs = [429, 503].includes(status) ? waitOf(answer, context.now()) : null
  if (waitMs === null) return new Unfetched(said, status >= 500 ? 'error' : 'refusal', status)

  state.notBeforeMs = context.now() + Math.min(waitMs, DAY_MS)
  if (waitMs > MAX_RETRY_AFTER_MS) {
    state.givenUp = `Fetching stopped, as the server asked for a pause of ${Math.ceil(waitMs / 60_000)} minutes.`
    return new Unfetched(`${said} ${state.givenUp}`, 'error', status)
  }
  if (via === 'origin') await holdOff(context, site.id, state.notBeforeMs)
  if (state.strikes + STRIKES.error >= MOST_STRIKES) return new Unfetched(said, 'error', status)
  state.strikes += STRIKES.error
  throw new Later(state.notBeforeMs)
}

function waitOf(answer: Answer, nowMs: number): number | null {
  const written = answer.header('retry-after')?.trim() ?? ''
  const waitMs = /^\d+(?:\.\d+)?$/.test(written) ? Number(written) * SECOND_MS : Date.parse(written) - nowMs
  if (Number.isNaN(waitMs)) return answer.status === 429 ? USUAL_RETRY_MS : null
  return Math.ceil(Math.max(waitMs, SECOND_MS))
}
