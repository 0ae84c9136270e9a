import type { ReactNode } from 'react'
import { loadBrand } from '@/components/shell/load-brand'
import { mailto } from '@/components/ui/mailto'

/** Whom to ask for help, to stand in a sentence. */
export async function AskPublisher(): Promise<ReactNode> {
  const { contactEmail } = await loadBrand()
  if (!contactEmail) return 'the publisher'
  return (
    <a className="link" href={mailto(contactEmail)}>
      {contactEmail}
    </a>
  )
}
