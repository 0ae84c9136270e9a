import type { Change } from '@/lib/platform/change'

/** Has the worker look at a customer whose money has moved. False if the programme does not concern it. */
export async function markForReview({ tx, at }: Change, customerId: string): Promise<boolean> {
  const marked = await tx.$executeRaw`
    INSERT INTO loyalty_accounts (customer_id, review_at) SELECT ${customerId}::text, ${at}::timestamptz
    WHERE EXISTS (SELECT FROM loyalty_programme WHERE is_enabled)
      OR EXISTS (SELECT FROM loyalty_accounts WHERE customer_id = ${customerId})
    ON CONFLICT (customer_id) DO UPDATE SET review_at = excluded.review_at`
  return marked > 0
}

/** Everyone who has an account, or has paid and may be due one. */
export async function markAllForReview({ tx, at }: Change): Promise<void> {
  await tx.$executeRaw`
    INSERT INTO loyalty_accounts (customer_id, review_at)
    SELECT customer_id, ${at}::timestamptz
    FROM (SELECT customer_id FROM payments UNION SELECT customer_id FROM loyalty_accounts) everyone
    ON CONFLICT (customer_id) DO UPDATE SET review_at = excluded.review_at`
}
