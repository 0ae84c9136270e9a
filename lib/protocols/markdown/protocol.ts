import type { Protocol } from '@/lib/gate/protocol'

export function openMarkdown(): Protocol {
  return {}
}
