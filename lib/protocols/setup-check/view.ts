import { z } from 'zod'
import { line, timeView } from '@/lib/platform/fields'

export const setupCheckInput = z.strictObject({
  path: line(500)
    .regex(/^\/(?![/\\])[^?#\s]*$/, 'Use a path such as /news/an-article, with no host, query or space.')
    .default('/')
    .describe('A page that AI crawlers need a license for.'),
})

export const TOPICS = ['reader', 'crawler', 'cache', 'answers', 'files', 'address', 'https', 'origin', 'plans'] as const
/** Worst first. `unknown` is what could not be told. */
export const RESULTS = ['failed', 'warning', 'unknown', 'passed'] as const
export const WAYS = ['gateway', 'forward_auth', 'forward_auth_and_gateway'] as const
export type Way = (typeof WAYS)[number]

const findingView = z
  .object({
    topic: z.enum(TOPICS),
    result: z.enum(RESULTS),
    title: z.string(),
    detail: z.string(),
    advice: z.string().nullable().describe('What to do.'),
  })
  .meta({ id: 'SetupFinding' })
export type Finding = z.output<typeof findingView>
export type Verdict = Omit<Finding, 'topic'>

export const setupCheckView = z
  .object({
    ok: z.boolean().describe('No finding has failed.'),
    url: z.string().describe('The page that was requested, after any redirects within the site.'),
    checked_at: timeView,
    way: z
      .enum(WAYS)
      .nullable()
      .describe('With forward_auth_and_gateway, requests with a key go to the gateway. Null if no gate was met.'),
    findings: z.array(findingView),
  })
  .meta({ id: 'SetupCheck' })
export type SetupCheckView = z.output<typeof setupCheckView>

export function passed(title: string, detail: string): Verdict {
  return { result: 'passed', title, detail, advice: null }
}

export function unknown(title: string, detail: string, advice: string | null = null): Verdict {
  return { result: 'unknown', title, detail, advice }
}

export function warning(title: string, detail: string, advice: string): Verdict {
  return { result: 'warning', title, detail, advice }
}

export function failed(title: string, detail: string, advice: string): Verdict {
  return { result: 'failed', title, detail, advice }
}
