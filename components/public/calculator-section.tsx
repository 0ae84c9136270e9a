import type { ReactNode } from 'react'
import type { PlanView } from '@/lib/licensing/plan-schemas'
import { isFree } from '@/lib/pricing/price'
import { PriceCalculator } from './price-calculator'

/** Sends the browser only what a quote needs. */
export function CalculatorSection({ plans }: { plans: PlanView[] }): ReactNode {
  if (plans.every(({ price }) => isFree(price))) return null
  return (
    <section aria-labelledby="calculator" className="mt-4 flex flex-col gap-5">
      <div className="max-w-3xl">
        <h2 id="calculator" className="scroll-mt-6 text-3xl">
          Price calculator
        </h2>
        <p className="mt-1 leading-relaxed text-muted">
          A month on each plan above, worked out as your invoice will be. Trials, discounts and tax are not in these
          figures.
        </p>
      </div>
      <PriceCalculator
        plans={plans.map(({ id, version, name, price, quota, rate_limit }) => ({
          planId: id,
          planVersionId: String(version),
          planName: name,
          price,
          quota,
          rateLimit: rate_limit,
        }))}
      />
    </section>
  )
}
