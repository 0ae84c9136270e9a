import { cancelLicense } from '@/lib/licensing/cancellation'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import { listLicenses } from '@/lib/licensing/licenses'
import { type List, mapList } from '@/lib/platform/paging'
import type { AgentContext } from './agent-caller'

/** Nothing that names the customer or its people: those take scopes of their own. */
export type AgentLicenseView = Pick<
  LicenseView,
  | 'id'
  | 'status'
  | 'plan'
  | 'plan_name'
  | 'entitlement'
  | 'price'
  | 'awaiting'
  | 'started_at'
  | 'cancels_at'
  | 'ended_at'
>

function forAgent(license: LicenseView): AgentLicenseView {
  const { id, status, plan, plan_name, entitlement, price, awaiting, started_at, cancels_at, ended_at } = license
  return { id, status, plan, plan_name, entitlement, price, awaiting, started_at, cancels_at, ended_at }
}

/** With no search, which would let an agent guess at the customer's name. */
export async function listLicensesForAgent(
  context: AgentContext,
  query: URLSearchParams,
): Promise<List<AgentLicenseView>> {
  const [status, limit, cursor] = ['status', 'limit', 'cursor'].map((name) => query.get(name))
  return mapList(await listLicenses(context, { status, limit, cursor }), forAgent)
}

/** As in the dashboard: at the end of the period, and only if the agent's user is an owner. */
export async function cancelLicenseForAgent(context: AgentContext, licenseId: string): Promise<AgentLicenseView> {
  return forAgent(await cancelLicense(context, licenseId))
}
