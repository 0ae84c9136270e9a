import type { ReactNode } from 'react'
import { AgreementLinks } from '@/components/licensing/agreement-links'
import { LastChange } from '@/components/licensing/last-change'
import { TermsText } from '@/components/licensing/plan-summary'
import { Card } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { Disclosure } from '@/components/ui/disclosure'
import { Time } from '@/components/ui/time'
import type { LicenseDetailView } from '@/lib/licensing/license-schemas'
import type { Context } from '@/lib/platform/context'

export function AcceptedTerms({ context, license }: { context: Context; license: LicenseDetailView }): ReactNode {
  return (
    <Card title="Terms">
      <DescriptionList>
        <Description term="Plan">
          {license.plan_name}, version {license.plan_version}
        </Description>
        {license.terms_accepted_by ? (
          <Description term="Accepted">
            By {license.terms_accepted_by} on <Time value={license.terms_accepted_at} />
          </Description>
        ) : (
          <Description term="Granted">
            {license.by_membership ? 'With your membership,' : 'By the publisher'} on{' '}
            <Time value={license.created_at} />
          </Description>
        )}
        <LastChange context={context} licenseId={license.id} />
        {license.intended_use && (
          <Description term="Intended use">
            <span className="whitespace-pre-line">{license.intended_use}</span>
          </Description>
        )}
        {license.started_at && <AgreementLinks licenseId={license.id} auditsHref="/dashboard/audits" />}
        <Description term="License id">
          <CopyText value={license.id} label="license id" />
        </Description>
      </DescriptionList>
      <Disclosure summary="Read the terms">
        <TermsText terms={license.offer.terms} />
      </Disclosure>
    </Card>
  )
}
