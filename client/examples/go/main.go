// Command example minimizes two functions of two variables over the Evaluate stream, and prints
// the front as CSV.
//
// Usage: example HOST:PORT
package main

//go:generate sh generate.sh

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/protobuf/proto"

	pb "example/gen/oomoga/v1"
)

// simulate is Binh and Korn's problem. Put your simulator here.
func simulate(x, y float64) []float64 {
	return []float64{4 * (x*x + y*y), (x-5)*(x-5) + (y-5)*(y-5)}
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: example HOST:PORT")
	}
	if err := run(context.Background(), os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, address string) error {
	conn, err := grpc.NewClient(address, grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		return err
	}
	defer conn.Close()
	client := pb.NewOomogaServiceClient(conn)

	created, err := client.CreateJob(ctx, &pb.CreateJobRequest{Spec: &pb.JobSpec{
		Name: "go-example",
		Variables: []*pb.Variable{
			{Name: "x", Min: proto.Float64(0), Max: proto.Float64(5)},
			{Name: "y", Min: proto.Float64(0), Max: proto.Float64(5)},
		},
		Objectives:  []*pb.Objective{{Name: "f1"}, {Name: "f2"}},
		Evaluations: 60,
	}})
	if err != nil {
		return fmt.Errorf("create the job: %w", err)
	}
	if err := evaluate(ctx, client, created.Job.Id); err != nil {
		return fmt.Errorf("evaluate: %w", err)
	}
	return printFront(ctx, client, created.Job.Id)
}

// evaluate answers candidates until the job is over. They stay leased while the stream is open.
func evaluate(ctx context.Context, client pb.OomogaServiceClient, job string) error {
	stream, err := client.Evaluate(ctx)
	if err != nil {
		return err
	}
	request := &pb.EvaluateRequest{Job: job, Capacity: proto.Int32(10)}
	for {
		// On io.EOF from Send, Recv tells how the stream ended.
		if err := stream.Send(request); err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		request = &pb.EvaluateRequest{}
		for len(request.Results) == 0 {
			reply, err := stream.Recv()
			if errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
			for _, c := range reply.Candidates {
				values := simulate(c.Variables[0], c.Variables[1])
				request.Results = append(request.Results, &pb.Result{TrialId: c.TrialId, Objectives: values})
			}
		}
	}
}

func printFront(ctx context.Context, client pb.OomogaServiceClient, job string) error {
	parts, err := client.GetFront(ctx, &pb.GetFrontRequest{Job: job})
	if err != nil {
		return err
	}
	for {
		part, err := parts.Recv()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for _, t := range part.Front.Trials {
			fmt.Printf("%v,%v,%v,%v\n", t.Variables[0], t.Variables[1], t.Objectives[0], t.Objectives[1])
		}
	}
}
