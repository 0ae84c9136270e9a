import type { LicenseRow } from '@/lib/licensing/license-schemas'
import { loadLicense } from '@/lib/licensing/licenses'
import { licenseLink, noticeTime, notifyCustomer } from '@/lib/licensing/notices'
import { capOf } from '@/lib/licensing/spending-caps'
import { findUpgradeFor } from '@/lib/licensing/upgrade-offer'
import { type Change, change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import { requestsIn } from '@/lib/pricing/charges'
import { formatCount } from '@/lib/pricing/line'
import { formatMicros, formatMoney, toMicros } from '@/lib/pricing/money'
import { usageByPart } from '@/lib/pricing/month'
import { describePrice, priceFromColumns } from '@/lib/pricing/price'
import { type Part, partAt, runningAtMs } from '@/lib/pricing/timeline'
import { loadBooks } from './books'
import type { Books } from './draft'
import { spendingOfCap, spendingOfCredit } from './spending'

interface Alert {
  /** Another period, or another size of limit, has another key, and so gets its own mails. */
  limitKey: string
  percent: 80 | 100
  /** Finishes "80% of". */
  limit: string
  paragraphs: string[]
}

/** Mails the customer at 80% and at 100% of its quota, cap or prepaid credit, once each. */
export async function alertOnLimits(context: Context, licenseId: string): Promise<void> {
  const { db, now } = context
  const license = await loadLicense(db, licenseId)
  if (license.status !== 'active') return
  const books = await loadBooks(db, licenseId, now())
  const part = partAt(books.timeline, runningAtMs(books.timeline, now()))
  const lastTopUp = await db.creditEntry.findFirst({
    where: { licenseId, amountMicros: { gt: 0 } },
    orderBy: { id: 'desc' },
  })
  const alerts = [
    quotaAlert(books, part),
    capAlert(books, part, capOf(license)),
    creditAlert(books, part, lastTopUp?.id),
  ]

  for (const alert of alerts.filter((one) => one !== null)) {
    const { limitKey, percent } = alert
    if (await db.usageAlert.count({ where: { licenseId, limitKey, percent: { gte: percent } } })) continue
    await change(context, async (step) => {
      const { count } = await step.tx.usageAlert.createMany({
        data: { licenseId, limitKey, percent, sentAt: step.at },
        skipDuplicates: true,
      })
      if (count > 0) await mail(step, license, alert)
    })
  }
}

function percentOf(used: bigint, limit: bigint, isReached: boolean): 80 | 100 | null {
  if (isReached) return 100
  return limit > 0n && used * 100n >= limit * 80n ? 80 : null
}

function quotaAlert({ timeline, usage }: Books, part: Part): Alert | null {
  const { includedRequests: included, segment } = part
  if (!included) return null
  const used = requestsIn(
    usageByPart(timeline, part.month, usage).find((one) => one.part.startMs === part.startMs)?.usage ?? [],
  )
  const percent = percentOf(BigInt(used), BigInt(included), used >= included)
  const overage = `cost ${formatMoney(segment.price.overage_per_1000, timeline.currency)} for each started 1,000`
  const effect =
    segment.quota?.on_exceed === 'block'
      ? 'are refused with 429'
      : toMicros(segment.price.overage_per_1000) > 0n
        ? overage
        : 'are still served'
  const paragraphs = [
    `It has made ${formatCount(used)} of the ${formatCount(included)} requests included until ${noticeTime(new Date(part.endMs))}.`,
    `Requests beyond those ${effect}.`,
  ]
  return percent && { limitKey: `quota ${part.startMs} ${included}`, percent, limit: 'its quota', paragraphs }
}

function capAlert(books: Books, part: Part, capMicros: bigint | null): Alert | null {
  if (capMicros === null) return null
  const { spentMicros, isReached } = spendingOfCap(books, part, capMicros)
  const percent = percentOf(spentMicros, capMicros, isReached)
  const [spent, cap] = [spentMicros, capMicros].map((micros) => formatMicros(micros, books.timeline.currency))
  const paragraphs = [
    `Its usage has cost ${spent} this month, and the cap is ${cap}.`,
    'A request that would pass the cap is refused with 402, until the cap is raised or the next month begins.',
  ]
  return percent && { limitKey: `cap ${part.month} ${capMicros}`, percent, limit: 'its spending cap', paragraphs }
}

function creditAlert(books: Books, part: Part, lastTopUpId: string | undefined): Alert | null {
  if (!part.segment.price.prepaid || !lastTopUpId) return null
  const { creditMicros, timeline } = books
  const { spentMicros, isReached } = spendingOfCredit(books, part)
  const percent = percentOf(spentMicros, creditMicros, isReached)
  const paragraphs = [
    `${formatMicros(creditMicros - spentMicros, timeline.currency)} of it is left.`,
    'A request that it cannot pay for is refused with 402, until you top it up.',
  ]
  return percent && { limitKey: `credit ${lastTopUpId}`, percent, limit: 'its prepaid credit', paragraphs }
}

async function mail(step: Change, license: LicenseRow, { percent, limit, paragraphs }: Alert): Promise<void> {
  const { portalUrl } = step.config
  const upgrade = await findUpgradeFor(step.tx, license)
  const subject = `Your ${license.planVersion.name} license has ${percent === 100 ? 'used up' : `used ${percent}% of`} ${limit}`
  const included = upgrade?.current.quotaRequests
  const offer =
    upgrade &&
    `${upgrade.current.name} ${included ? `includes ${formatCount(Number(included))} requests a month` : 'has no quota'}, for ${describePrice(priceFromColumns(upgrade.current)).join(', ')}. ` +
      `See what an upgrade would cost:\n${licenseLink(portalUrl, license.id)}/change?plan=${upgrade.slug}`
  await notifyCustomer(step, license.customerId, {
    subject,
    paragraphs: [
      `${subject}. ${paragraphs.join(' ')}`,
      licenseLink(portalUrl, license.id),
      offer ?? 'If you need more, ask the publisher about a larger plan.',
    ],
  })
}
