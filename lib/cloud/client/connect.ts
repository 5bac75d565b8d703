import {
  CloudFormationClient,
  DescribeStacksCommand,
  type Output,
} from '@aws-sdk/client-cloudformation';
import { SFNClient } from '@aws-sdk/client-sfn';
import { EvenkeelError, messageOf } from '../../errors.js';
import { say } from '../../messages.js';
import { Cache } from '../../store/cache.js';
import { RoutingStore } from '../../store/routing-store.js';
import { quoted } from '../../wording.js';
import { DEFAULT_STACK, DEPLOYMENT_FORMAT_VERSION, DEPLOYMENT_OUTPUT } from '../deployment.js';
import type { Cloud } from '../services.js';

/** A deployed stack, as seen from a user's machine. */
export interface Connection extends Cloud {
  stateMachineArn: string;
}

/** Finds a deployment by its stack's name, with the credentials and region that the AWS CLI would use. */
export async function connect(stack: string | true | undefined): Promise<Connection> {
  const name = typeof stack === 'string' ? stack : DEFAULT_STACK;
  const { Stacks } = await new CloudFormationClient()
    .send(new DescribeStacksCommand({ StackName: name }))
    .catch((cause) => {
      throw new EvenkeelError(
        'CLOUD_FAILURE',
        `The stack ${quoted(name)} cannot be read: ${messageOf(cause)}. Check the AWS credentials and region, and deploy it with "npx cdk deploy".`,
        { cause },
      );
    });
  const outputs = (Stacks?.[0].Outputs ?? []).filter(describesDeployment);
  if (outputs.length !== 1) {
    throw new EvenkeelError(
      'INVALID_OPTION',
      say`The stack ${quoted(name)} holds ${outputs.length} evenkeel constructs, and {cloud} needs exactly one. Name another stack.`,
    );
  }
  const { stateMachineArn, ...deployment } = JSON.parse(outputs[0].OutputValue as string);
  if (deployment.formatVersion !== DEPLOYMENT_FORMAT_VERSION) {
    throw new EvenkeelError(
      'UNSUPPORTED_VERSION',
      `The stack ${quoted(name)} was deployed by a newer evenkeel. Upgrade this one.`,
    );
  }
  return {
    deployment,
    stateMachineArn,
    store: new RoutingStore(),
    cache: new Cache(2 ** 26),
    stepFunctions: new SFNClient({ maxAttempts: 8 }),
  };
}

/** LocalStack drops an output's description, so there its key and its value must tell. */
function describesDeployment({ Description, OutputKey = '', OutputValue = '' }: Output): boolean {
  if (Description) return Description === DEPLOYMENT_OUTPUT;
  return /Deployment[\dA-F]{8}$/.test(OutputKey) && OutputValue.includes('"workPrefix":');
}
