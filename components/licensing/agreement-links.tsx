import type { ReactNode } from 'react'
import { Description } from '@/components/ui/description-list'

/** Rows of a description list. Plain anchors, because a document is not a page of the app. */
export function AgreementLinks({ licenseId, auditsHref }: { licenseId: string; auditsHref: string }): ReactNode {
  const path = `/documents/agreements/${licenseId}`
  return (
    <>
      <Description term="Full agreement">
        <a className="link" href={`${path}/pdf`}>
          Download the PDF
        </a>
        {' · '}
        <a className="link" href={`${path}/html`}>
          Printable page
        </a>
      </Description>
      <Description term="Audits">
        <a className="link" href={auditsHref}>
          See the audits
        </a>
      </Description>
    </>
  )
}
