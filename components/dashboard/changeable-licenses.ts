import type { LicenseView } from '@/lib/licensing/license-schemas'
import type { PlanView } from '@/lib/licensing/plan-schemas'
import { isFree } from '@/lib/pricing/price'

/** The license that is on the plan, or on its way there. A lab cannot have a second. */
export function licenseOn(held: LicenseView[], slug: string): LicenseView | undefined {
  return held.find(({ plan, plan_changes }) => plan === slug || plan_changes.some((change) => change.plan === slug))
}

/** Those worth offering a change for. The preview has the last word. */
export function changeableTo(held: LicenseView[], { price: to }: PlanView): LicenseView[] {
  return held.filter(
    ({ status, cancels_at, price }) =>
      status === 'active' && !cancels_at && (isFree(price) || isFree(to) || price.currency === to.currency),
  )
}
