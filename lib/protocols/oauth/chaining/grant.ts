import type { Provider } from 'oidc-provider'
import type { Services } from '@/lib/platform/context'

/** Called once, on the new provider. */
export function registerChaining(_provider: Provider, _services: Services): void {}
