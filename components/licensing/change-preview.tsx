import type { ReactNode } from 'react'
import { BillTable } from '@/components/billing/bill-table'
import { formatCount, formatTime } from '@/components/ui/format'
import { type ChangePreviewView, previewPlanChange } from '@/lib/billing/change-preview'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import type { Context } from '@/lib/platform/context'
import { isWayleaveError } from '@/lib/platform/errors'
import { formatMoney } from '@/lib/pricing/money'
import type { Price } from '@/lib/pricing/price'

export type Previewed = { preview: ChangePreviewView; isAtOnce: boolean } | { problem: string }

/** A change that the domain would refuse gets its reason, and not the error page. */
export async function loadPreview(
  context: Context,
  licenseId: string,
  plan: string,
  atOnce = false,
  version?: number,
): Promise<Previewed> {
  try {
    const preview = await previewPlanChange(context, licenseId, {
      plan,
      plan_version: version,
      at_once: String(atOnce),
    })
    return { preview, isAtOnce: atOnce || preview.kind === 'upgrade' }
  } catch (error) {
    if (isWayleaveError(error) && ['conflict', 'invalid_request'].includes(error.code))
      return { problem: error.fields?.plan ?? error.message }
    throw error
  }
}

interface ChangePreviewProps {
  license: LicenseView
  preview: ChangePreviewView
  isAtOnce: boolean
  /** The new plan's. */
  price: Price
}

/** All that a change of plan does to the bill. */
export function ChangePreview({ license, preview, isAtOnce, price }: ChangePreviewProps): ReactNode {
  const { invoice, included_requests: included, added_usage_charges: added } = preview
  const replaced = license.plan_changes.find(({ kind }) => kind !== 'new_version')
  const effects = [
    isAtOnce
      ? 'It takes effect at once. The license keeps its keys and its billing day.'
      : `It takes effect on ${formatTime(preview.effective_at)}, when the present period ends, and can be taken back until then.`,
    !invoice && 'Nothing is invoiced now.',
    isAtOnce &&
      included !== null &&
      `The rest of this month includes ${formatCount(included, 'request')}: its share of the new quota.`,
    Number(added) > 0 &&
      `The requests made so far keep only their share of the old quota. That adds ${formatMoney(added, license.price.currency)} of overage, before tax, to the month’s closing invoice.`,
    price.prepaid &&
      !license.price.prepaid &&
      'Usage is then paid from prepaid credit, which can be bought only after the change. Until then, priced requests get 402.',
    preview.ends_trial && 'The free trial ends now.',
    preview.drops_overrides && 'The terms negotiated for the present plan no longer apply.',
    replaced && `It replaces the move to ${replaced.plan_name}.`,
  ].filter((effect) => typeof effect === 'string')
  return (
    <>
      <ul className="grid list-disc grid-cols-1 gap-1.5 pl-5 marker:text-muted">
        {effects.map((effect) => (
          <li key={effect}>{effect}</li>
        ))}
      </ul>
      {invoice && (
        <>
          <BillTable label="Invoiced now" bill={invoice} totalLabel="Invoiced now" />
          <p className="text-xs text-muted">
            Fees are shared out by time, so the invoice is worked out again at the moment of the change.
          </p>
        </>
      )}
    </>
  )
}
