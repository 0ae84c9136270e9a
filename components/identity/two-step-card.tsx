import type { ReactNode } from 'react'
import { ConfirmDialog, FormDialog } from '@/components/forms/form-dialog'
import { Badge } from '@/components/ui/badge'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { formatCount } from '@/components/ui/format'
import { Time } from '@/components/ui/time'
import { TWO_STEP_PAGE } from '@/lib/identity/next-path'
import type { OwnTwoStep } from '@/lib/identity/two-step/own'
import { CodeField } from './entry-fields'
import { renewRecoveryCodesAction, turnOffTwoStepAction } from './two-step-actions'

const TITLE = 'Two-step sign-in'
const FEW_CODES = 3

export function TwoStepCard({ since, recovery_codes_left, is_required }: OwnTwoStep): ReactNode {
  if (!since) {
    return (
      <Card
        title={TITLE}
        description="Off. With it, signing in also takes a code from an authenticator app, so a stolen password is not enough."
        actions={
          <ButtonLink href={TWO_STEP_PAGE} variant="primary">
            Set up
          </ButtonLink>
        }
      />
    )
  }
  const left = `You have ${formatCount(recovery_codes_left, 'recovery code')} left.`
  return (
    <Card
      title={TITLE}
      description={
        <>
          Every sign-in has asked for a code since <Time value={since} />.{is_required && ' The staff must keep it on.'}
        </>
      }
      actions={<Badge tone="success">On</Badge>}
    >
      {recovery_codes_left > FEW_CODES ? (
        <p>{left}</p>
      ) : (
        <Callout tone="warning" title={left}>
          Make new ones. Without any, a lost app locks you out until the publisher resets it.
        </Callout>
      )}
      <div className="flex flex-wrap gap-2">
        <FormDialog
          trigger="New recovery codes"
          title="Make new recovery codes?"
          description="The ones you have now stop working."
          action={renewRecoveryCodesAction}
          submit="Make codes"
        >
          <CodeField />
        </FormDialog>
        <ButtonLink href={TWO_STEP_PAGE}>Move to a new app</ButtonLink>
        {!is_required && (
          <ConfirmDialog
            trigger="Turn off"
            title="Turn two-step sign-in off?"
            consequences={[
              'Your password or your mailbox alone opens the account again.',
              'The app’s codes and your recovery codes stop working.',
            ]}
            action={turnOffTwoStepAction}
            submit="Turn off"
          >
            <CodeField />
          </ConfirmDialog>
        )}
      </div>
    </Card>
  )
}
