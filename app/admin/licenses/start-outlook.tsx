import type { ReactNode } from 'react'
import { formatCount } from '@/components/ui/format'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import { foreseeStart, type Start } from '@/lib/licensing/request-outlook'
import type { Context } from '@/lib/platform/context'

const WORDS: Record<Start, string> = {
  nothing: 'The license starts with nothing to pay first.',
  checkout: 'The lab pays its first period by card at the checkout, and then the license starts.',
  card: 'The license starts when the lab confirms it with a saved card. Nothing is charged until a first invoice.',
  page: 'The lab pays its first period through AirPay, and then the license starts.',
  covered: 'The license starts when the lab confirms it, with nothing to pay first.',
  invoice_first: 'The license starts when you mark its first invoice paid.',
  invoice_after: 'The license starts at once, and its first invoice goes out, to be paid by bank transfer.',
}

/** What a pending license waits for, or would once it is approved. */
export async function StartOutlook({
  context,
  license,
}: {
  context: Context
  license: LicenseView
}): Promise<ReactNode> {
  const trial =
    license.trial_days > 0 ? ` It begins with a free trial of ${formatCount(license.trial_days, 'day')}.` : ''
  return WORDS[await foreseeStart(context, license.id)] + trial
}
