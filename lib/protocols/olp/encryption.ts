import type { Protocol } from '@/lib/gate/protocol'

export function openEncryption(): Protocol {
  return {}
}
