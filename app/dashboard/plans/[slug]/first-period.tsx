import type { ReactNode } from 'react'
import { BillTable } from '@/components/billing/bill-table'
import { formatCount } from '@/components/ui/format'
import { createQuote, type QuoteView } from '@/lib/billing/quotes'
import type { Context } from '@/lib/platform/context'
import { isWayleaveError } from '@/lib/platform/errors'
import { formatMoney } from '@/lib/pricing/money'
import { chargesForUsage, type Price } from '@/lib/pricing/price'

/** A code that cannot be used leaves the quote without it, and says why. */
export async function loadQuote(
  context: Context,
  purchase: { plan: string; customer_id: string },
  code: string,
): Promise<{ quote: QuoteView; codeProblem?: string }> {
  try {
    return { quote: await createQuote(context, { ...purchase, code }) }
  } catch (error) {
    if (!code || !isWayleaveError(error)) throw error
    return { quote: await createQuote(context, purchase), codeProblem: error.fields?.code ?? error.message }
  }
}

export function FirstPeriod({ quote, price }: { quote: QuoteView; price: Price }): ReactNode {
  const { lines, trial_days, interval } = quote
  const hasFee = lines.length > 0
  return (
    <div className="flex flex-col gap-3">
      {trial_days > 0 && (
        <p>
          <span className="font-medium">
            The first {formatCount(trial_days, 'day')} {trial_days === 1 ? 'is' : 'are'} free.
          </span>{' '}
          Cancel before the trial ends and you pay nothing.
          {hasFee && ` After it, you pay for what is left of that ${interval}, as a share of the fee below.`}
        </p>
      )}
      {hasFee ? (
        <BillTable
          label="First period"
          bill={quote}
          totalLabel={trial_days > 0 ? `A whole ${interval}` : `Total for the first ${interval}`}
        />
      ) : (
        <p className="font-medium">This plan has no base fee.</p>
      )}
      <p className="text-muted">
        {hasFee &&
          `It renews each ${interval} until you cancel, at ${formatMoney(price.base, price.currency)} before discounts and tax. `}
        {price.prepaid && 'Usage is paid from credit, which you buy once the license has started. '}
        {!price.prepaid && chargesForUsage(price) && 'Usage is invoiced after each month, and you can cap it. '}
        {!hasFee && Number(quote.tax_rate) > 0 && `${quote.tax_name} at ${quote.tax_rate}% is added.`}
      </p>
    </div>
  )
}
