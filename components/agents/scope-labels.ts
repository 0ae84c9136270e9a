import type { AgentScope } from '@/lib/identity/agents/scopes'

/** For a list, where the whole sentences do not fit. */
export const SCOPE_LABELS: Record<AgentScope, string> = {
  read: 'read',
  subscribe: 'start checkouts',
  manage: 'manage licenses',
  profile: 'see the name',
  email: 'see the address',
  openid: 'recognise the user',
  offline_access: 'act unattended',
  'dev.ucp.shopping.checkout:manage': 'start checkouts',
  'dev.ucp.shopping.order:read': 'see licenses',
  'dev.ucp.shopping.order:manage': 'manage licenses',
  'dev.ucp.shopping.catalog.search:read': 'see plans',
  'dev.ucp.shopping.catalog.lookup:read': 'see plans',
}
