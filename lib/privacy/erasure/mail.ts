import type { Transaction } from '@/lib/platform/database'
import type { People } from './people'

// A notice does not record whom it is about. It is known by its recipient, by a link to one of the lab's records, or
// by naming the lab in a change that also wrote to the lab's audit trail, and so has the very same time.

/** Deletes the notices to the lab and about it, sent or not. Call it while the lab still has its name and audit trail. */
export async function eraseMail(tx: Transaction, customerId: string, { leaving }: People): Promise<void> {
  const { names, emails } = await identitiesOf(tx, customerId)
  const recipients = [...leaving.map(({ email }) => email), ...(await unsharedAddresses(tx, emails, leaving))]
  // Another lab that has one of these addresses as its contact keeps its own mail.
  const others = await tx.customer.findMany({ where: { id: { not: customerId }, email: { in: recipients } } })
  await tx.outboxMessage.deleteMany({
    where: { recipient: { in: recipients, notIn: others.map(({ email }) => email) } },
  })

  await tx.$executeRaw`DELETE FROM outbox_messages WHERE id IN (
    SELECT message.id FROM outbox_messages message, regexp_matches(message.body, '[a-z]+_[0-9a-f]{28}', 'g') AS found
    WHERE found[1] IN (
      SELECT ${customerId}::text
      UNION SELECT id FROM licenses WHERE customer_id = ${customerId}
      UNION SELECT id FROM invoices WHERE customer_id = ${customerId}
      UNION SELECT id FROM payments WHERE customer_id = ${customerId}
      UNION SELECT key_flags.id FROM key_flags
        JOIN (SELECT id, license_id FROM api_keys UNION ALL SELECT id, license_id FROM license_clients) key ON key.id = key_id
        JOIN licenses ON licenses.id = license_id WHERE customer_id = ${customerId}
      UNION SELECT compliance_audits.id FROM compliance_audits JOIN licenses ON licenses.id = license_id
        WHERE customer_id = ${customerId}))`

  const asWords = `(?<![[:alnum:]])(${names.map(escapePattern).join('|')})(?![[:alnum:]])`
  await tx.$executeRaw`DELETE FROM outbox_messages WHERE (subject || ' ' || body) ~ ${asWords}
    AND created_at IN (SELECT at FROM audit_entries WHERE customer_id = ${customerId})`
}

/** Every name and contact address that the customer has had. */
async function identitiesOf(tx: Transaction, customerId: string): Promise<{ names: string[]; emails: string[] }> {
  const rows = await tx.$queryRaw<{ name: string; email: string }[]>`
    SELECT name, email FROM customers WHERE id = ${customerId}
    UNION SELECT details #>> '{from,name}', details #>> '{from,email}' FROM audit_entries
      WHERE customer_id = ${customerId} AND action = 'customer.updated' AND details #>> '{from,name}' IS NOT NULL`
  return { names: rows.map(({ name }) => name), emails: rows.map(({ email }) => email) }
}

/** A contact address may also be that of someone who stays, and who gets other mail there. */
async function unsharedAddresses(tx: Transaction, emails: string[], leaving: People['leaving']): Promise<string[]> {
  const staying = await tx.user.findMany({
    where: { email: { in: emails }, id: { notIn: leaving.map(({ id }) => id) } },
  })
  const publisher = await tx.publisher.findFirst({ select: { contactEmail: true } })
  const shared = [publisher?.contactEmail, ...staying.map(({ email }) => email)]
  return emails.filter((email) => !shared.includes(email))
}

function escapePattern(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
}
