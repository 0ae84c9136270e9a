import type { IncomingMessage } from 'node:http'
import type { Context } from '@/lib/platform/context'
import type { Problem } from './problem'
import type { RecordKey } from './records'

/** What the portal knows of a request that it hands to the library. */
export interface Visit {
  /** Its caller is anonymous, with the client's address. */
  context: Context
  /** As it was asked for. */
  path: string
  /** The secret in the browser's cookie, or a new one. */
  browser: string
  /** The code or refresh token that is to be used up if the request succeeds. */
  spending?: RecordKey
  /** Set if the answer is to be the problem page. */
  problem?: Problem
}

const visits = new WeakMap<IncomingMessage, Visit>()

export function beginVisit(request: IncomingMessage, visit: Visit): void {
  visits.set(request, visit)
}

/** For the library's hooks and middleware. */
export function visitOf({ req }: { req: IncomingMessage }): Visit {
  const visit = visits.get(req)
  if (!visit) throw new Error('This request did not come through the OAuth server.')
  return visit
}

/** Leaves the answer to the portal, which draws the page with the status that is set. */
export function showProblem(ctx: { req: IncomingMessage; respond?: boolean | undefined }, problem: Problem): void {
  ctx.respond = false
  visitOf(ctx).problem = problem
}
