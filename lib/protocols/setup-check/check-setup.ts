import { protocolsOfSite } from '@/lib/licensing/site-protocols'
import { requireSite, toSiteView } from '@/lib/licensing/sites'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { PolicyEngine } from '@/lib/policy/engine'
import { loadPolicy, requirePolicy, toPolicySite } from '@/lib/policy/versions'
import { chooseCrawler } from './choose-crawler'
import { judgeOrigin } from './origin-finding'
import { judgeCache, judgeCrawler, judgeReader } from './page-findings'
import { judgePlans } from './plan-finding'
import { judgeAddress, judgeAnswers, judgeFiles, judgeHttps } from './proxy-findings'
import { readPage, surveySite, wayOf } from './survey'
import { type Finding, type SetupCheckView, setupCheckInput } from './view'

/** Requests the public site as a browser and as an AI crawler, and says what is wrong. It changes nothing. */
export async function checkSetup(context: Context, slug: string, input: unknown): Promise<SetupCheckView> {
  requireStaff(context.caller, 'admin')
  const { path } = parseInput(setupCheckInput, input ?? {})
  const row = await requireSite(context.db, slug)
  const site = toSiteView(row, context.config)
  await context.redis.ping().catch((cause: unknown) => {
    throw new WayleaveError('unavailable', 'The check hears from the gate through Redis, which is down.', { cause })
  })

  const reader = await readPage(context, new URL(site.url + path))
  const findings: Finding[] = [{ topic: 'reader', ...judgeReader(reader) }]
  const report = { url: reader.url.href, checked_at: new Date(context.now()).toISOString(), findings }
  if (reader.status === 0) return { ok: false, way: null, ...report }

  const { policy } = requirePolicy((await loadPolicy(context.db, site.id)).text)
  const crawler = chooseCrawler(new PolicyEngine(policy, toPolicySite(row)), reader.url)
  const subject = { site, protocols: protocolsOfSite(row.protocols), crawler }
  const [survey, origin] = await Promise.all([
    surveySite(context, subject, reader),
    judgeOrigin(context, subject, reader.url),
  ])
  const way = wayOf(survey)
  findings.push(
    { topic: 'crawler', ...judgeCrawler(survey) },
    { topic: 'cache', ...judgeCache(survey) },
    { topic: 'answers', ...judgeAnswers(survey) },
    { topic: 'files', ...judgeFiles(survey) },
    { topic: 'address', ...judgeAddress(survey, context.config.gatewayPort) },
    { topic: 'https', ...judgeHttps(survey) },
    { topic: 'origin', ...origin },
    ...(await judgePlans(context, subject, way)).map((verdict): Finding => ({ topic: 'plans', ...verdict })),
  )
  return { ok: findings.every(({ result }) => result !== 'failed'), way, ...report }
}
