import type { License } from '@/lib/platform/generated/client'
import type { Draft } from './draft'

export function draftTopUp(
  { planVersionId }: Pick<License, 'planVersionId'>,
  creditMicros: bigint,
  currency: string,
): Draft {
  const words = { description: 'Prepaid credit', detail: "Pays for this license's usage" }
  const figures = { quantity: 1, unitMicros: creditMicros, amountMicros: creditMicros }
  return {
    currency,
    usage: [],
    lines: [{ key: 'top-up', month: null, kind: 'top_up', planVersionId, period: null, ...words, ...figures }],
  }
}
