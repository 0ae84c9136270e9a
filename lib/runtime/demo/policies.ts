import { SAMPLE_ORIGIN } from '@/lib/licensing/origins'
import { putSite } from '@/lib/licensing/sites'
import type { Context } from '@/lib/platform/context'
import { chooseForCrawler } from '@/lib/policy/choices/choose'
import { DEFAULT_POLICY } from '@/lib/policy/default-policy'
import { savePolicy } from '@/lib/policy/versions'
import { replayText, sampleLog } from '@/lib/replay/sample'
import { SITE_SLUG } from './cast'

const METER_THE_BLOG = `  # Sample: what the blog would earn from AI search, before anyone is billed for it.
  - id: meter_ai_search_on_the_blog
    priority: 300
    when: bot.verified && bot.class == "ai_search" && request.path.within("/blog")
    action:
      type: allow_metered
      price: { amount: 0.002, currency: USD }

`

const CLOSE_THE_RESEARCH = `  # Sample: this one goes too far, as the shadow report shows. It would turn readers away too.
  - id: close_the_research
    priority: 300
    when: bot.class != "search" && request.path.within("/research")
    action:
      type: block
      reason: research_is_closed

`

function defaultWith(rule: string): string {
  return DEFAULT_POLICY.replace('  - id: license_ai_crawlers', (next) => rule + next)
}

/** What the publisher does about crawlers, by how many days ago. */
export const POLICY_STORY: Record<number, (publisher: Context) => Promise<unknown>> = {
  45: (publisher) => savePolicy(publisher, SITE_SLUG, { text: defaultWith(METER_THE_BLOG), note: 'Meter AI search' }),
  20: (publisher) => chooseForCrawler(publisher, SITE_SLUG, 'bytespider', { choice: 'block' }),
  12: (publisher) => chooseForCrawler(publisher, SITE_SLUG, 'chatgpt-user', { choice: 'limit', rpm: 30 }),
  1: (publisher) =>
    replayText(publisher, { name: 'Sample access log', site: SITE_SLUG, plan: 'prepaid' }, sampleLog(publisher.now())),
  async 6(publisher) {
    const site = { name: 'Sample Harbour Archive', hosts: ['archive.localhost'], origin: SAMPLE_ORIGIN, mode: 'shadow' }
    await putSite(publisher, 'archive', site)
    await savePolicy(publisher, 'archive', { text: defaultWith(CLOSE_THE_RESEARCH), note: 'A first try' })
  },
}
