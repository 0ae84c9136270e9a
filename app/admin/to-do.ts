import type { Task } from '@/components/admin/task-list'
import { formatCount } from '@/components/ui/format'
import { listLicenses } from '@/lib/licensing/licenses'
import { listPublicPlans } from '@/lib/licensing/plans'
import { SAMPLE_ORIGIN } from '@/lib/licensing/sample-origin'
import { listSites } from '@/lib/licensing/sites'
import type { Context } from '@/lib/platform/context'
import { listOutbox } from '@/lib/platform/outbox-list'
import { MAX_PAGE_SIZE } from '@/lib/platform/paging'

/** What needs the publisher, most pressing first. */
export async function loadTasks(context: Context): Promise<Task[]> {
  const [pending, sites, plans, unsent] = await Promise.all([
    listLicenses(context, { status: 'pending', limit: 1 }),
    listSites(context, { limit: MAX_PAGE_SIZE }),
    listPublicPlans(context, { limit: 1 }),
    listOutbox(context, { status: 'waiting' }),
  ])
  const open = sites.data.filter((site) => site.mode !== 'enforce')
  const [onlyOpen] = open.length === 1 ? open : []
  const sample = sites.data.find((site) => site.origin === SAMPLE_ORIGIN)
  const mailError = unsent.data.find((message) => message.last_error)?.last_error

  const tasks: (Task | false | null | undefined)[] = [
    pending.data[0] && {
      title: `${formatCount(pending.total, 'license request')} to answer`,
      detail: `The latest is from ${pending.data[0].customer_name}, for ${pending.data[0].plan_name}.`,
      href: '/admin/requests',
      isUrgent: true,
    },
    context.mailer && mailError
      ? { title: 'Mail is not going out', detail: mailError, href: '/admin/outbox', isUrgent: true }
      : null,
    sites.total === 0 && { title: 'Add a site', detail: 'The gateway has nothing to serve yet.', href: '/admin/sites' },
    open.length > 0 && {
      title: onlyOpen
        ? `${onlyOpen.name} is ${onlyOpen.mode === 'off' ? 'not gated' : 'in shadow mode'}`
        : `${open.length} sites are not enforced`,
      detail: 'AI crawlers still get in without a license. Enforce when you are ready.',
      href: onlyOpen ? `/admin/sites/${onlyOpen.slug}` : '/admin/sites',
    },
    sample && {
      title: 'Connect your own site',
      detail: `${sample.name} still serves the sample pages.`,
      href: `/admin/sites/${sample.slug}`,
    },
    plans.total === 0 && { title: 'List a plan', detail: 'Labs have nothing to ask for yet.', href: '/admin/plans' },
    !context.mailer && {
      title: 'No mail server is set',
      detail: 'Notices to labs stay in the outbox until you set SMTP_URL.',
      href: '/admin/outbox',
    },
  ]
  return tasks.filter((task) => !!task)
}
