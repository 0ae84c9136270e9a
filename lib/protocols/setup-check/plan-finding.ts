import { coversSite } from '@/lib/gate/directory/model'
import type { Entitlement } from '@/lib/licensing/entitlement'
import { entitlementOfLicense, entitlementOfVersion, priceOfLicense } from '@/lib/licensing/offer'
import { withCurrentVersions } from '@/lib/licensing/plans'
import type { Services } from '@/lib/platform/context'
import { toMicros } from '@/lib/pricing/money'
import { type Price, priceFromColumns } from '@/lib/pricing/price'
import type { Subject } from './survey'
import { failed, passed, unknown, type Verdict, type Way, warning } from './view'

const MAX_NAMED = 10
const ADVICE = 'Have the proxy send requests that carry a credential to the gateway, as the files in deploy/ do.'

interface Sold {
  name: string
  terms: Entitlement
  price: Price
}

/** What the way in use cannot deliver. */
export async function judgePlans(
  services: Services,
  { site, protocols }: Subject,
  way: Way | null,
): Promise<Verdict[]> {
  if (way === null)
    return [unknown('Plans were not checked', 'That depends on how requests reach the gate, and none did.')]
  const encrypted = protocols.encrypted_paths.slice(0, MAX_NAMED).join(', ')
  const verdicts: Verdict[] = []
  if (way !== 'gateway' && encrypted && protocols.encrypted_for === 'everyone') {
    const detail = `Forward auth refuses ${encrypted} to everyone, since it cannot encrypt them.`
    verdicts.push(
      warning('Encrypted paths must go to the gateway', detail, 'List them in the proxy, beside /license.xml.'),
    )
  }
  if (way !== 'forward_auth') {
    const detail =
      way === 'gateway'
        ? 'The gateway serves the site.'
        : 'The proxy asks about other requests, and sends those with a key to the gateway.'
    return [...verdicts, passed('Every plan can be served', detail)]
  }

  const sold = (await loadSold(services)).filter(({ terms }) => coversSite(terms, site.id))
  const refused = listed(sold, whyRefused)
  const unmarked = listed(sold, (one) => !whyRefused(one) && one.terms.delivery.watermark && 'watermarked')
  const cut = listed(sold, (one) => !whyRefused(one) && one.terms.delivery.excerpt_paths.length > 0 && 'has excerpts')
  if (refused)
    verdicts.push(failed('Forward auth refuses some plans', `Every request is refused on: ${refused}.`, ADVICE))
  if (cut)
    verdicts.push(warning('Forward auth refuses excerpts', `The excerpt-only paths are refused on: ${cut}.`, ADVICE))
  if (unmarked)
    verdicts.push(warning('Forward auth adds no watermark', `These are served without theirs: ${unmarked}.`, ADVICE))
  if (encrypted && protocols.encrypted_for === 'licensees') {
    verdicts.push(warning('Forward auth refuses encrypted paths', `Licensees are refused ${encrypted}.`, ADVICE))
  }
  if (verdicts.length > 0) return verdicts
  return [
    passed(
      'Every plan can be served',
      'All are counted on admission. Forward auth makes no Markdown, so pages go as they are.',
    ),
  ]
}

function whyRefused({ terms, price }: Sold): string | false {
  if (toMicros(price.per_gb) > 0n) return 'priced by the GB'
  return terms.delivery.counted_on !== 'admission' && 'counted on delivery'
}

function listed(sold: Sold[], reasonOf: (one: Sold) => string | false): string {
  const names = [...new Set(sold.flatMap((one) => (reasonOf(one) ? [`${one.name} (${reasonOf(one)})`] : [])))]
  const rest = names.length - MAX_NAMED
  return names.slice(0, MAX_NAMED).join(', ') + (rest > 0 ? `, and ${rest} more` : '')
}

/** The plans, and the active licenses whose terms are not their plan's current ones. */
async function loadSold({ db }: Services): Promise<Sold[]> {
  const plans = await withCurrentVersions(
    db,
    await db.plan.findMany({ where: { archivedAt: null }, orderBy: { id: 'asc' } }),
  )
  const licenses = await db.license.findMany({
    where: {
      status: 'active',
      OR: [{ planVersionId: { notIn: plans.map(({ current }) => current.id) } }, { overrides: { not: {} } }],
    },
    select: { overrides: true, customer: { select: { name: true } }, planVersion: { omit: { terms: true } } },
    orderBy: { id: 'asc' },
  })
  return [
    ...plans.map(({ current }) => ({
      name: current.name,
      terms: entitlementOfVersion(current),
      price: priceFromColumns(current),
    })),
    ...licenses.map((license) => ({
      name: `${license.customer.name}’s ${license.planVersion.name} license`,
      terms: entitlementOfLicense(license),
      price: priceOfLicense(license),
    })),
  ]
}
