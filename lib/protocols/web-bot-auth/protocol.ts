import type { Protocol } from '@/lib/gate/protocol'

export function openWebBotAuth(): Protocol {
  return {}
}
