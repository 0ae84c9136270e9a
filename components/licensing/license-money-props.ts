import type { Side } from '@/components/billing/side'
import type { ChargesView } from '@/lib/billing/statement'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import type { Context } from '@/lib/platform/context'

/** What the parts of a license's page share, in the panel and in the dashboard alike. */
export interface LicenseMoneyProps {
  context: Context
  license: LicenseView
  charges: ChargesView
  side: Side
  /** An admin in the panel, or an owner in the dashboard. */
  canAct: boolean
}
