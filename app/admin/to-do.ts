import type { Task } from '@/components/admin/task-list'
import { formatCount } from '@/components/ui/format'
import { countOrdersGivenUp } from '@/lib/commerce/orders/deliveries/records'
import { listAudits } from '@/lib/contracts/audits'
import { SAMPLE_ORIGIN } from '@/lib/licensing/origins'
import { listPublicPlans } from '@/lib/licensing/plans'
import { listSites } from '@/lib/licensing/sites'
import type { Context } from '@/lib/platform/context'
import { listOutbox } from '@/lib/platform/outbox-list'
import { MAX_PAGE_SIZE } from '@/lib/platform/paging'
import { countWaitingErasures } from '@/lib/privacy/erasure/requests'
import { loadCrawlerTasks } from './crawler-to-do'
import { loadMoneyTasks } from './money-to-do'
import { loadWaitingRequests } from './waiting-requests'

/** What needs the publisher, most pressing first. */
export async function loadTasks(context: Context): Promise<Task[]> {
  const [waiting, money, crawlers, answered, unanswered, erasures, givenUp, sites, plans, unsent] = await Promise.all([
    loadWaitingRequests(context),
    loadMoneyTasks(context),
    loadCrawlerTasks(context),
    listAudits(context, { status: 'answered', limit: 1 }),
    listAudits(context, { overdue: true, limit: 1 }),
    countWaitingErasures(context),
    countOrdersGivenUp(context),
    listSites(context, { limit: MAX_PAGE_SIZE }),
    listPublicPlans(context, { limit: 1 }),
    listOutbox(context, { status: 'waiting' }),
  ])
  const open = sites.data.filter((site) => site.mode !== 'enforce')
  const [onlyOpen] = open.length === 1 ? open : []
  const sample = sites.data.find((site) => site.origin === SAMPLE_ORIGIN)
  const mailError = unsent.data.find((message) => message.last_error)?.last_error

  const tasks: (Task | false | null | undefined)[] = [
    waiting.latest && {
      title: `${formatCount(waiting.total, 'license request')} to answer`,
      detail: `The latest is from ${waiting.latest.customer_name}, for ${waiting.latest.plan_name}.`,
      href: '/admin/requests',
      isUrgent: true,
    },
    ...money,
    ...crawlers,
    erasures > 0 && {
      title: `${formatCount(erasures, 'customer asks', 'customers ask')} to be erased`,
      detail: 'Carry the request out, or decline it with a reason.',
      href: '/admin/customers/erasures?status=waiting',
      isUrgent: true,
    },
    answered.data[0] && {
      title: `${formatCount(answered.total, 'audit')} to close`,
      detail: `${answered.data[0].customer_name} has answered.`,
      href: '/admin/audits?status=answered',
      isUrgent: true,
    },
    unanswered.data[0] && {
      title: `${formatCount(unanswered.total, 'audit is', 'audits are')} overdue`,
      detail: `${unanswered.data[0].customer_name} has not answered in time.`,
      href: '/admin/audits?overdue=true',
    },
    givenUp > 0 && {
      title: formatCount(givenUp, 'order has not reached its platform', 'orders have not reached their platforms'),
      detail: 'Three days of attempts failed. See why, and send again.',
      href: '/admin/agents/orders?webhook=given_up',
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
  return tasks.filter((task) => !!task).toSorted((one, other) => Number(!one.isUrgent) - Number(!other.isUrgent))
}
