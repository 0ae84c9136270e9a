import type { ReactNode } from 'react'
import { Description } from '@/components/ui/description-list'
import { Subline } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { LicenseView } from '@/lib/licensing/license-schemas'

/** What the lab said and accepted, as rows of a description list. */
export function Agreement({ license, badge }: { license: LicenseView; badge?: ReactNode }): ReactNode {
  return (
    <>
      {license.intended_use && (
        <Description term="Intended use">
          <p className="max-w-prose whitespace-pre-wrap">{license.intended_use}</p>
        </Description>
      )}
      <Description term="Terms accepted">
        {license.terms_accepted_at ? (
          <>
            {license.terms_accepted_by} {badge}
            <Subline>
              With its request, on <Time value={license.terms_accepted_at} />
            </Subline>
          </>
        ) : (
          `Not in the portal: ${license.by_membership ? 'this license comes with a membership' : 'your staff granted this license'}.`
        )}
      </Description>
    </>
  )
}
