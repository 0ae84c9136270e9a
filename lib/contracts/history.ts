import { z } from 'zod'
import { requireLicenseAccess } from '@/lib/licensing/access'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { timeView } from '@/lib/platform/fields'
import type { License } from '@/lib/platform/generated/client'
import type { List } from '@/lib/platform/paging'
import { loadTermsAt } from './terms-in-force'

export const agreementView = z
  .object({
    effective_at: timeView.describe('As `at`, this gives the document of these terms.'),
    cause: z
      .enum(['accepted', 'granted', 'moved', 'overridden'])
      .describe('The lab accepted a plan version; or the publisher granted, moved or overrode the license.'),
    plan_name: z.string(),
    plan_version: z.int(),
    accepted_by: z.string().nullable(),
    agreed_at: timeView.describe('When the lab accepted, or the publisher acted.'),
  })
  .meta({ id: 'Agreement' })
export type AgreementView = z.output<typeof agreementView>

/** Each set of terms that the license has had or is scheduled to have, oldest first. */
export async function loadHistory(db: Transaction, license: License): Promise<AgreementView[]> {
  const { id: licenseId, termsAcceptedAt, termsAcceptedByEmail, createdAt } = license
  const startedAt = license.startedAt ?? createdAt
  const segments = await db.licenseSegment.findMany({
    where: { licenseId },
    select: { startAt: true, planVersionId: true },
  })
  const changes = await db.planChange.findMany({
    where: { licenseId, status: { in: ['done', 'scheduled'] } },
    include: { planVersion: { select: { name: true, version: true } } },
    orderBy: { id: 'asc' },
  })
  const overridings = await db.auditEntry.findMany({
    where: { subjectId: licenseId, action: 'license.overridden', at: { gt: license.startedAt ?? createdAt } },
    select: { at: true },
  })
  const first = (await loadTermsAt(db, licenseId, startedAt)).planVersion

  const steps = [
    {
      cause: termsAcceptedAt ? ('accepted' as const) : ('granted' as const),
      effectiveAt: startedAt,
      agreedAt: termsAcceptedAt ?? createdAt,
      by: termsAcceptedByEmail,
      version: first,
    },
    // Of two changes scheduled at once, only the one on the timeline takes effect.
    ...changes.flatMap(({ effectiveAt, planVersionId, planVersion, status, acceptedByEmail: by, ...change }) => {
      const isOnTimeline = segments.some(
        (segment) => segment.planVersionId === planVersionId && segment.startAt.getTime() === effectiveAt?.getTime(),
      )
      if (!effectiveAt || (status === 'scheduled' && !isOnTimeline)) return []
      const cause = by ? ('accepted' as const) : ('moved' as const)
      return [{ cause, effectiveAt, agreedAt: change.createdAt, by, version: planVersion }]
    }),
    ...(license.startedAt ? overridings : []).map(({ at }) => ({
      cause: 'overridden' as const,
      effectiveAt: at,
      agreedAt: at,
      by: null,
      version: null,
    })),
  ]
    .filter(({ effectiveAt }) => !license.cancelsAt || effectiveAt < license.cancelsAt)
    .toSorted((one, other) => one.effectiveAt.getTime() - other.effectiveAt.getTime())

  return steps.map(({ cause, effectiveAt, agreedAt, by }, index) => {
    const { name, version } = steps.slice(0, index + 1).findLast((step) => step.version)?.version ?? first
    return {
      effective_at: effectiveAt.toISOString(),
      cause,
      plan_name: name,
      plan_version: version,
      accepted_by: by,
      agreed_at: agreedAt.toISOString(),
    }
  })
}

/** Oldest first, and never more than one page. */
export async function listAgreements(context: Context, licenseId: string): Promise<List<AgreementView>> {
  const { id } = await requireLicenseAccess(context, licenseId, 'viewer')
  const data = await loadHistory(context.db, await context.db.license.findUniqueOrThrow({ where: { id } }))
  return { data, total: data.length, next_cursor: null }
}
