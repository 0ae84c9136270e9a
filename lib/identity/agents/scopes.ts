/** What an agent may ask for, and how the consent page and the dashboard say it. */
export const SCOPE_WORDS = {
  read: 'Read content on your licenses. What it reads counts toward their limits and charges',
  subscribe: 'Start a checkout for you. You confirm each one yourself',
  manage: 'See your licenses, and cancel them',
  profile: 'See your name',
  email: 'See your e-mail address',
  openid: 'Recognise you when you come back',
  offline_access: 'Keep acting while you are away',
  'dev.ucp.shopping.checkout:manage': 'Start and change checkouts for you. You confirm each one yourself',
  'dev.ucp.shopping.order:read': 'See your orders and licenses',
  'dev.ucp.shopping.order:manage': 'See your orders and licenses, and cancel them',
  'dev.ucp.shopping.catalog.search:read': 'Search the plans on sale',
  'dev.ucp.shopping.catalog.lookup:read': 'Look up the plans on sale',
} as const

export type AgentScope = keyof typeof SCOPE_WORDS

/** A token holds its scopes by their places in this list, so a new one goes at the end. */
export const AGENT_SCOPES = Object.keys(SCOPE_WORDS) as [AgentScope, ...AgentScope[]]

export function isUcpScope(scope: string): boolean {
  return scope.startsWith('dev.ucp.')
}

/** Those of `names` that exist, each once, in the list's order. */
export function knownScopes(names: readonly string[]): AgentScope[] {
  return AGENT_SCOPES.filter((scope) => names.includes(scope))
}
